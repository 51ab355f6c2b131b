"""Each kind of check, on scripted runs on both sides of its threshold."""

import math

import pytest
from invented import LINEAR, QUADRATIC, results_of, run

from pnbench.planning.config import load_config, shipped_configs
from pnbench.verdicts.judging import verdicts

YES, NO, OPEN = "reproduced", "not reproduced", "inconclusive"
BEATS = {"kind": "beats", "solvers": "A", "rivals": "B"}
COUNTS = BEATS | {"measure": "iterations"}
SIMILAR = BEATS | {"kind": "similar", "factor": 2}
REACHES = {"kind": "reaches", "solvers": "A"}
SLOPE = {"kind": "slope", "solvers": "A", "x": "samples", "at_most": 1.3}
PLATEAU = [1, 0.1, *(0.018 * (1 + 0.05 * math.sin(k * k)) for k in range(23))]
SLOW = [1 / k for k in range(1, 26)]


def judged(runs, check, paper_data=("paper",), caveat=None, **config):
    claims = [{"says": "so", "where": "here", "check": check, "caveat": caveat}]
    return verdicts(results_of(runs, paper_data=list(paper_data), claims=claims, **config))


def outcome(runs, check, **options):
    (verdict,) = judged(runs, check, **options)
    return verdict.outcome


def evidence(runs, check, **options):
    (verdict,) = judged(runs, check, **options)
    return verdict.outcome, " ".join(f"{f.case}: {f.numbers}" for f in verdict.findings)


def timed(label, *seconds, **options):
    return [run(label, seconds=s, **options) for s in seconds]


def thrice(label, seconds=1, **options):
    return timed(label, *[seconds] * 3, **options)


def counted(label, *counts, **options):
    return [run(label, [1] * count + [1e-9], **options) for count in counts]


def cut(label, seconds, status):
    return thrice(label, seconds, gaps=LINEAR[:3], status=status)


@pytest.mark.parametrize(
    ("runs", "check", "expected"),
    [
        (timed("A", 1, 1.2, 1.1) + timed("B", 2, 2.5, 2.1), BEATS, YES),
        (timed("A", 2, 2.5, 2.1) + timed("B", 1, 1.2, 1.1), BEATS, NO),
        (timed("A", 1, 2.1, 1) + timed("B", 2, 2, 3), BEATS, OPEN),
        # A drift that both share cancels in the pairs, though the ranges overlap.
        (timed("A", 1, 2, 4) + timed("B", 1.3, 2.6, 5.2), BEATS, YES),
        (timed("A", 1) + timed("B", 100), BEATS, OPEN),
        (timed("A", 100, 100) + timed("B", 1, 1), BEATS, OPEN),
        (thrice("A") + thrice("B", 1.03), BEATS, OPEN),
        (thrice("A") + thrice("B", 2), BEATS | {"factor": 3}, NO),
        (thrice("A", 2, lost=[1.2] * 3) + thrice("B", 1), BEATS, OPEN),
        (thrice("A", 2, lost=[0.5] * 3) + thrice("B", 1), BEATS, NO),
        (thrice("A") + cut("B", 9, "budget"), BEATS, YES),
        (thrice("A") + cut("B", 0.5, "budget"), BEATS, OPEN),
        (cut("A", 9, "budget") + thrice("B"), BEATS, NO),
        (cut("A", 1, "budget") + cut("B", 9, "budget"), BEATS, OPEN),
        (thrice("A") + cut("B", 0.5, "stalled"), BEATS, YES),
        (cut("A", 1, "stalled") + cut("B", 1, "stalled"), BEATS, OPEN),
        (thrice("A") + cut("B", 0.5, "failed"), BEATS, "not run"),
        (thrice("A"), BEATS, "not run"),
        (counted("A", 5) + counted("B", 6), COUNTS, YES),
        (counted("A", 5) + counted("B", 5), COUNTS, NO),
        (counted("A", 5) + counted("B", 10, 10, 10, random=True), COUNTS | {"factor": 2}, YES),
        (counted("A", 5) + counted("B", 50, random=True), COUNTS, OPEN),
        (counted("A", 5, 6) + counted("B", 50, 50), COUNTS, OPEN),
        (counted("A", 5) + counted("B", 50, 40, 45, random=True), COUNTS, YES),
        (thrice("A") + thrice("B", 1.5), SIMILAR, YES),
        (thrice("A", 3) + thrice("B"), SIMILAR, NO),
        (thrice("A") + thrice("B", 3), SIMILAR, NO),
        (thrice("A") + cut("B", 1.5, "budget"), SIMILAR, OPEN),
        ([run("A")], REACHES, YES),
        ([run("A", random=True)], REACHES, OPEN),
        ([run("A")], REACHES | {"at": 1e-11}, OPEN),
        ([run("A", LINEAR[:3], 1, "stalled")], REACHES, NO),
        ([run("A", PLATEAU, 1, "budget")], REACHES, NO),
        ([run("A", SLOW, 1, "budget")], REACHES, OPEN),
        ([run("A", QUADRATIC)], {"kind": "order", "solvers": "A", "at_least": 1.9}, YES),
        ([run("A")], {"kind": "order", "solvers": "A", "at_least": 1.1}, NO),
        ([run("A", [1, 1e-9])], {"kind": "order", "solvers": "A", "at_least": 1}, OPEN),
    ],
)
def test_outcomes(runs, check, expected):
    assert outcome(runs, check) == expected


@pytest.mark.parametrize(
    ("gaps", "rate"),
    [
        ([1 / math.factorial(k) for k in range(1, 14)], "superlinear"),
        (QUADRATIC, "superlinear"),
        (LINEAR, "linear"),
        (SLOW, "sublinear"),
        (PLATEAU, None),
    ],
    ids=range(5),
)
@pytest.mark.parametrize("claimed", ["superlinear", "linear", "sublinear"])
def test_a_rate(gaps, rate, claimed):
    check = {"kind": "rate", "solvers": "A", "is": claimed}
    assert outcome([run("A", gaps, 1, "budget")], check) == (YES if rate == claimed else NO)


ORDER = {"kind": "order", "solvers": "A", "at_least": 1.9}
UNIT = {"kind": "unit_steps", "solvers": "A"}
BOUND = {"kind": "bound", "solvers": "A"}


def drawn(gaps, *factors):
    return [
        run("A", [gaps[0], *(f * g for g in gaps[1:])], 1, "budget", random=True) for f in factors
    ]


@pytest.mark.parametrize(
    ("runs", "check", "expected"),
    [
        ([run("A", [*QUADRATIC, 2e-12, 1e-12, 3e-12], 1, "stalled")], ORDER, YES),
        ([run("A", [*LINEAR, 1e-10, 1e-10, 2e-10], 1, "stalled")], ORDER, NO),
        ([run("A", PLATEAU, 1, "stalled")], ORDER, OPEN),
        ([run("A", steps=[0.1, 0.5, 1, 0.5, 1, 1, 1, 1])], UNIT, YES),
        ([run("A", steps=[1, 1, 1, 1, 1, 1, 0.5, 1])], UNIT, NO),
        ([run("A", [*LINEAR, 1e-15], steps=[1] * 8 + [0.1])], UNIT, YES),
        ([run("A", SLOW, 1, "budget", steps=[1] * 25)], UNIT, OPEN),
        ([run("A")], UNIT, OPEN),
        ([run("A")], BOUND | {"ratio": 0.11}, YES),
        ([run("A")], BOUND | {"ratio": 0.09}, NO),
        ([run("A", [50 * gap for gap in LINEAR])], BOUND | {"ratio": 0.11}, NO),
        ([run("A", [50 * gap for gap in LINEAR])], BOUND | {"ratio": 0.11, "relative": True}, YES),
        ([run("A", [1, 1e-20, 1e-12])], BOUND | {"ratio": 1e-9}, YES),
        ([run("A", SLOW, 1, "budget")], BOUND | {"power": 1}, YES),
        ([run("A", SLOW, 1, "budget")], BOUND | {"power": 2, "constant": 9}, NO),
        ([run("A")], BOUND | {"column": "step_length"}, OPEN),
        (drawn(SLOW, 0.5, 0.6, 0.55), BOUND | {"power": 1}, YES),
        (drawn(SLOW, 0.5, 2, 0.9), BOUND | {"power": 1}, OPEN),
        (drawn(PLATEAU, 1, 1.01, 1.02), BOUND | {"ratio": 0.5}, NO),
        (drawn(PLATEAU, 1), BOUND | {"ratio": 0.5}, OPEN),
    ],
)
def test_what_theorems_state(runs, check, expected):
    assert outcome(runs, check) == expected


def narrowly_lost(variant):
    return timed("A", 1.5, 1.6, 1.8, variant=variant) + thrice("B", variant=variant)


def test_a_narrow_failure_refutes_a_claim_alone_but_not_among_many_comparisons():
    won = [
        r for k in range(20) for r in thrice("A", variant=str(k)) + thrice("B", 2, variant=str(k))
    ]
    assert outcome(narrowly_lost("hard"), BEATS) == NO
    found, numbers = evidence(won + narrowly_lost("hard"), BEATS)
    assert found == OPEN
    assert "may be chance among 21 comparisons" in numbers
    assert outcome(won + thrice("A", 2, variant="hard") + thrice("B", variant="hard"), BEATS) == NO


@pytest.mark.parametrize(
    ("scope", "expected"),
    [
        ({}, OPEN),
        ({"variants": "hard", "datasets": "paper", "at": 1e-8}, OPEN),
        ({"variants": "easy"}, NO),
        ({"datasets": "another"}, NO),
        ({"at": 1e-4}, NO),
    ],
)
def test_a_caveat_leaves_open_only_the_failures_that_it_covers(scope, expected):
    runs = narrowly_lost("hard")[3:] + thrice("A", 2, variant="hard")
    runs += thrice("A", variant="easy") + thrice("B", 2, variant="easy")
    (verdict,) = judged(runs, BEATS, caveat={"reason": "We guessed λ.", **scope})
    assert (verdict.outcome, verdict.reasons) == (expected, ["We guessed λ."] * (expected == OPEN))


def test_a_caveat_changes_no_success_and_every_open_verdict_has_a_reason():
    assert outcome(WON, BEATS, caveat="We guessed λ.") == YES
    cut_short = cut("A", 1, "budget") + cut("B", 9, "budget")
    for runs, check, words in [
        (thrice("A") + thrice("B", 1.03), BEATS, "vary too much"),
        (cut_short, BEATS, "short of the tolerance"),
        (WON, BEATS | {"across": "most"}, "most of several"),
        (WON, BEATS | {"rivals": ["B", "C"]}, "C: not run"),
    ]:
        (verdict,) = judged(runs, check, paper_data=["paper", "x", "y"])
        assert words in verdict.reasons[0]


def test_too_short_a_run_shows_no_rate():
    assert outcome([run("A", [1, 1e-9])], {"kind": "rate", "solvers": "A", "is": "linear"}) == OPEN


@pytest.mark.parametrize(
    ("runs", "count", "options", "expected"),
    [
        (counted("A", 8), 9, {}, YES),
        (counted("A", 8), 12, {}, NO),
        (counted("A", 8), 12, {"perturb": True}, OPEN),
        (counted("A", 8, 8), 12, {"perturb": True}, NO),
        (counted("A", 8, 7), 12, {"perturb": True}, OPEN),
        (counted("A", 8, 8, 8), 12, {"perturb": True}, NO),
        (counted("A", 28, 23, 56, 35, 81), 58, {"perturb": True}, OPEN),
        (counted("A", 28, 23, 56, 35, 81), 35, {"perturb": True}, YES),
        (counted("A", 28, 23, 36, 35, 41), 48, {"perturb": True}, OPEN),
        (counted("A", 28, 23, 36, 35, 41), 99, {"perturb": True}, NO),
        (counted("A", 28, 23, 56, 35, 81, random=True), 58, {}, OPEN),
    ],
)
def test_a_count_near_the_published_one(runs, count, options, expected):
    published = [
        {"dataset": "paper", "tolerances": [1e-8], "values": {"A": {"iterations": [count]}}}
    ]
    check = {"kind": "published", "solvers": "A", "measure": "iterations", "slack": 1}
    assert outcome(runs, check, published=published, **options) == expected


def sized(power, sizes=(10, 20, 40), **options):
    return [r for n in sizes for r in thrice("A", n**power, variant=str(n), samples=n, **options)]


@pytest.mark.parametrize(("power", "expected"), [(-0.1, YES), (1.2, YES), (1.4, NO)])
def test_a_slope(power, expected):
    assert outcome(sized(power), SLOPE) == expected


def test_a_slope_needs_repetitions_and_sizes():
    assert outcome(sized(1)[::3], SLOPE) == OPEN
    assert outcome(sized(1, (10, 20)), SLOPE) == OPEN


@pytest.mark.parametrize(
    ("first", "second", "expected"), [(2, 9, YES), (9, 2, NO), (0.2, 0.7, NO), (2, 2, OPEN)]
)
def test_a_widening_lead(first, second, expected):
    runs = thrice("A", variant="u") + thrice("A", variant="v")
    runs += thrice("B", first, variant="u") + thrice("B", second, variant="v")
    assert outcome(runs, BEATS | {"kind": "widens", "variants": ["u", "v"]}) == expected


WON = thrice("A") + thrice("B", 2)
LOST_VARIANT = [run(name, [], 0, "failed", variant="hard", reason="no memory") for name in "AB"]


@pytest.mark.parametrize(
    ("runs", "check", "options", "named"),
    [
        (WON + LOST_VARIANT, BEATS, {}, "paper, hard: A: failed (no memory)"),
        (WON + LOST_VARIANT, BEATS | {"across": "most"}, {}, "paper, hard"),
        (WON, BEATS | {"rivals": ["B", "C"]}, {}, "C: not run"),
        (WON, BEATS | {"variants": ["", "gone"]}, {}, "gone: not run"),
        ([*WON, run("B", [], 0, "skipped")], BEATS, {}, "B: skipped"),
        (WON, BEATS, {"complete": False}, "interrupted"),
        (
            counted("A", 1) + counted("B", 9) + counted("C", 9, sampled=True),
            BEATS | {"rivals": ["B", "C"], "measure": "evaluations"},
            {},
            "C does not report evaluations",
        ),
        (counted("A", 1) + counted("B", 9, sampled=True), COUNTS, {}, "B does not report iter"),
        (sized(1) + sized(1, [80], gaps=LINEAR[:3], status="budget"), SLOPE, {}, "paper, 80"),
    ],
    ids=range(9),
)
def test_what_could_not_be_compared_is_named_and_leaves_it_open(runs, check, options, named):
    found, numbers = evidence(runs, check, **options)
    assert found == OPEN
    assert named in numbers


def test_a_failed_claim_on_time_shows_the_other_ratios():
    values = {"A": {"seconds": [1]}, "B": {"seconds": [5]}}
    published = [{"dataset": "paper", "tolerances": [1e-8], "values": values}]
    runs = counted("A", 4, 4, 4, seconds=2) + counted("B", 12, 12, 12, seconds=1)
    found, numbers = evidence(runs, BEATS, published=published)
    assert found == NO
    assert "published ratio 5, our ratio in iterations 3" in numbers


def test_a_verdict_says_what_it_rests_on():
    assert [judged(WON, check)[0].rests_on for check in (BEATS, COUNTS)] == ["our times", "counts"]


def test_a_majority_counts_the_absent_data_sets():
    runs = [r for d in "xy" for r in thrice("A", dataset=d) + thrice("B", 2, dataset=d)]
    assert outcome(runs, BEATS | {"across": "most"}, paper_data="xyz") == YES
    assert outcome(runs, BEATS | {"across": "most"}, paper_data="wxyz") == OPEN


def test_a_gap_below_the_certificate_decides_nothing():
    assert outcome(WON, BEATS, accuracy=1e-6) == OPEN


MINE = thrice("A", dataset="mine") + thrice("B", 2, dataset="mine")


def test_other_data_get_a_verdict_of_their_own():
    own, other = judged(MINE, BEATS)
    assert (own.outcome, own.on_paper_data, own.lacking) == ("not run", True, ["paper"])
    assert (other.outcome, other.on_paper_data, other.datasets) == (YES, False, ["mine"])


def test_a_claim_about_a_particular_set_is_not_judged_on_others():
    claims = [{"says": "so", "where": "here", "datasets": "paper", "check": BEATS}]
    (verdict,) = verdicts(results_of(MINE, paper_data=["paper"], claims=claims))
    assert verdict.outcome == "not run"


def test_shipped_claims_name_their_papers_data_and_have_the_repetitions_they_need():
    configs = [config for name in shipped_configs() if (config := load_config(name).config).claims]
    papers = {config.paper for config in configs if not all(claim.ours for claim in config.claims)}
    assert papers == {"IRPN", "LHAC", "PNOPT", "SEP-QN", "OPDA"}
    for config in configs:
        assert all(
            set(claim.datasets) <= set(config.counted_data) > set() for claim in config.claims
        )
        # An order near 1 fits a sublinear rate too, so a control must show that it does not.
        orders = [claim.check for claim in config.claims if claim.check.kind == "order"]
        assert all(check.at_least > 1 and check.control for check in orders)
        if any(getattr(claim.check, "measure", "") == "seconds" for claim in config.claims):
            assert config.repetitions >= 5, config.title


def test_skipped_runs_do_not_count_among_those_that_could_lose_the_processor():
    runs = [run("A", disturbed=True), run("A"), *[run("B", [], status="skipped")] * 4]
    assert results_of(runs).cautions()[0].startswith("1 of 2 runs lost the processor")
