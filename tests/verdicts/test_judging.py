import pytest
from invented import LINEAR, QUADRATIC, results_of, run

from pnbench.planning.config import load_config, shipped_configs
from pnbench.verdicts.judging import verdicts

BEATS = {"kind": "beats", "solvers": "A", "rivals": "B"}


def judged(runs, check, paper_data=("paper",), **config):
    claims = [{"says": "so", "where": "here", "check": check}]
    return verdicts(results_of(runs, paper_data=list(paper_data), claims=claims, **config))


def outcome(runs, check, **options):
    (verdict,) = judged(runs, check, **options)
    return verdict.outcome


def timed(label, *seconds, **options):
    return [run(label, seconds=s, **options) for s in seconds]


@pytest.mark.parametrize(
    ("runs", "check", "expected"),
    [
        (timed("A", 1, 1.2) + timed("B", 2, 3), BEATS, "reproduced"),
        (timed("A", 2, 3) + timed("B", 1, 1.2), BEATS, "not reproduced"),
        (timed("A", 1, 2.1, 1) + timed("B", 2, 3, 3), BEATS, "inconclusive"),
        (timed("A", 1) + timed("B", 1.03), BEATS, "inconclusive"),
        (timed("A", 1) + timed("B", 2), BEATS | {"factor": 3}, "not reproduced"),
        (timed("A", 1) + timed("B", 2), BEATS | {"measure": "iterations"}, "not reproduced"),
        (timed("A", 1), BEATS, "not run"),
        (timed("A", 1) + timed("B", 2), BEATS | {"rivals": ["B", "C"]}, "inconclusive"),
        (
            [run("A"), run("B", seconds=2), run("C", [1], 0, "failed")],
            BEATS | {"rivals": ["B", "C"]},
            "inconclusive",
        ),
        ([run("A")], {"kind": "reaches", "solvers": "A", "at": 1e-11}, "inconclusive"),
        ([run("A"), run("B", LINEAR[:3], 9, "budget")], BEATS, "reproduced"),
        ([run("A"), run("B", LINEAR[:3], 0.5, "budget")], BEATS, "inconclusive"),
        ([run("A"), run("B", LINEAR[:3], 0.5, "stalled")], BEATS, "reproduced"),
        ([run("A"), run("B", LINEAR[:3], 0.5, "failed")], BEATS, "not run"),
        ([run(name, LINEAR[:3], 1, "stalled") for name in "AB"], BEATS, "inconclusive"),
        (timed("A", 1) + timed("B", 1.5), BEATS | {"kind": "similar", "factor": 2}, "reproduced"),
        (timed("A", 3) + timed("B", 1), BEATS | {"kind": "similar", "factor": 2}, "not reproduced"),
        ([run("A", QUADRATIC)], {"kind": "order", "solvers": "A", "at_least": 1.9}, "reproduced"),
        ([run("A")], {"kind": "order", "solvers": "A", "at_least": 1.1}, "not reproduced"),
        ([run("A", [1, 1e-9])], {"kind": "order", "solvers": "A", "at_least": 1}, "inconclusive"),
        (
            [run("A", LINEAR[:3], 1, "stalled")],
            {"kind": "reaches", "solvers": "A"},
            "not reproduced",
        ),
    ],
)
def test_outcomes(runs, check, expected):
    assert outcome(runs, check) == expected


@pytest.mark.parametrize(("count", "expected"), [(9, "reproduced"), (12, "not reproduced")])
def test_a_count_near_the_published_one(count, expected):
    published = [
        {"dataset": "paper", "tolerances": [1e-8], "values": {"A": {"iterations": [count]}}}
    ]
    check = {"kind": "published", "solvers": "A", "measure": "iterations", "slack": 1}
    assert outcome([run("A")], check, published=published) == expected


@pytest.mark.parametrize(("power", "expected"), [(1, "reproduced"), (2, "not reproduced")])
def test_a_slope(power, expected):
    runs = [run("A", seconds=n**power, variant=str(n), samples=n) for n in (10, 20, 40)]
    check = {"kind": "slope", "solvers": "A", "x": "samples", "at_least": 0.9, "at_most": 1.1}
    assert outcome(runs, check) == expected


@pytest.mark.parametrize(("variants", "expected"), [("uv", "reproduced"), ("vu", "not reproduced")])
def test_a_widening_lead(variants, expected):
    runs = (
        [run("A", variant=v) for v in "uv"]
        + timed("B", 2, variant="u")
        + timed("B", 9, variant="v")
    )
    assert outcome(runs, BEATS | {"kind": "widens", "variants": list(variants)}) == expected


def test_a_majority_counts_the_absent_data_sets():
    runs = [run(name, seconds=s, dataset=d) for d in "xy" for name, s in (("A", 1), ("B", 2))]
    assert outcome(runs, BEATS | {"across": "most"}, paper_data="xyz") == "reproduced"
    assert outcome(runs, BEATS | {"across": "most"}, paper_data="wxyz") == "inconclusive"


def test_a_gap_below_the_certificate_decides_nothing():
    assert outcome(timed("A", 1) + timed("B", 9), BEATS, accuracy=1e-6) == "inconclusive"


def test_other_data_get_a_verdict_of_their_own():
    own, other = judged(timed("A", 1, dataset="mine") + timed("B", 2, dataset="mine"), BEATS)
    assert (own.outcome, own.on_paper_data, own.lacking) == ("not run", True, ["paper"])
    assert (other.outcome, other.on_paper_data, other.datasets) == ("reproduced", False, ["mine"])


def test_a_claim_about_a_particular_set_is_not_judged_on_others():
    claims = [{"says": "so", "where": "here", "datasets": "paper", "check": BEATS}]
    runs = timed("A", 1, dataset="mine") + timed("B", 2, dataset="mine")
    (verdict,) = verdicts(results_of(runs, paper_data=["paper"], claims=claims))
    assert verdict.outcome == "not run"


def test_shipped_claims_name_their_papers_data():
    configs = [config for name in shipped_configs() if (config := load_config(name).config).claims]
    assert {config.paper for config in configs} == {"IRPN", "LHAC", "PNOPT", "SEP-QN", "OPDA"}
    for config in configs:
        assert all(set(claim.datasets) <= set(config.paper_data) > set() for claim in config.claims)
