"""Ranges of settings, one-sided verdicts, controls, and theorems over many problems."""

import numpy as np
import pytest
from invented import LINEAR, results_of, run

from pnbench.plots.render import render
from pnbench.verdicts.judging import verdicts
from pnbench.verdicts.scoreboard import scoreboard

YES, NO, OPEN = "reproduced", "not reproduced", "inconclusive"
BEATS = {"kind": "beats", "solvers": "A", "rivals": "B", "measure": "iterations"}
ORDER = {"kind": "order", "solvers": "A", "at_least": 1.8}
SUPERLINEAR = {"kind": "rate", "solvers": "A", "is": "superlinear"}
QUADRATIC = [0.9 ** (2**k) for k in range(8)]
FACTORIAL = list(np.cumprod([1] + [0.8 / k**1.5 for k in range(1, 10)]))


def judged(runs, check, data=("paper",), **keys):
    claims = [{"says": "so", "where": "here", "check": check, **keys}]
    return verdicts(results_of(runs, paper_data=list(data), claims=claims))[0]


def taking(label, count, **place):
    return run(label, [1] * count + [1e-9], **place)


def races(*counts, dataset="paper"):
    """A variant for each of A's counts, against B's ten."""
    return [
        taking(label, n, variant=f"λ{index}", dataset=dataset)
        for index, count in enumerate(counts)
        for label, n in (("A", count), ("B", 10))
    ]


@pytest.mark.parametrize(
    ("counts", "expected", "is_one_sided"),
    [
        ((5, 6, 7), YES, False),
        ((5, 6, 20), OPEN, False),
        ((20, 30), NO, False),
        ((20,), OPEN, True),
        ((5,), YES, True),
    ],
)
def test_a_claim_is_judged_over_all_values_of_an_omitted_setting(counts, expected, is_one_sided):
    verdict = judged(races(*counts), BEATS, over="its λ")
    assert (verdict.outcome, verdict.is_one_sided) == (expected, is_one_sided)
    assert ("λ0; λ1" in verdict.remarks[0]) != is_one_sided


def test_each_data_set_may_have_a_setting_of_its_own():
    mixed = races(5, 20) + races(20, 5, dataset="other")
    assert judged(mixed, BEATS, ["paper", "other"], over="its λ").outcome == OPEN


def test_a_majority_is_one_of_data_sets_and_not_of_settings():
    runs = races(5, 5, 5, 5, 5) + races(20, 20, dataset="x") + races(20, 20, dataset="y")
    check = BEATS | {"across": "most"}
    assert judged(runs, check, ["paper", "x", "y"], over="its λ").outcome == NO


@pytest.mark.parametrize(("counts", "expected"), [((5, 5), YES), ((5, 20), OPEN), ((20, 20), NO)])
def test_solvers_may_be_the_settings(counts, expected):
    runs = [taking(f"A{k}", count, solver="A") for k, count in enumerate(counts)]
    over = {"what": "its memory", "by": "solvers"}
    assert judged([*runs, taking("B", 10)], BEATS, over=over).outcome == expected


def test_a_setting_that_crashed_might_have_been_the_papers():
    runs = [
        *races(20, 20),
        run("A", [], status="failed", variant="λ2"),
        taking("B", 10, variant="λ2"),
    ]
    assert judged(runs, BEATS, over="its λ").outcome == OPEN


@pytest.mark.parametrize(("scope", "is_one_sided"), [({}, True), ({"variants": "λ0"}, False)])
def test_a_caveat_is_shown_beside_a_success_and_counted(scope, is_one_sided):
    claim = {"says": "so", "where": "here", "check": BEATS, "note": "Mind the rule."}
    claim["caveat"] = {"reason": "We guessed.", **scope}
    results = results_of(races(5, 5), paper_data=["paper"], claims=[claim])
    board = scoreboard([(results, verdicts(results))])
    assert (board.tally[YES], board.one_sided) == (1, is_one_sided)
    render(results.folder)
    page = (results.folder / "report.html").read_text("utf-8")
    assert "We guessed. So a miss" in page
    assert "Mind the rule." in page
    assert ("<small>One-sided</small>" in page) == is_one_sided


@pytest.mark.parametrize(
    ("own", "control", "expected"),
    [
        (QUADRATIC, [run("C", LINEAR)], YES),
        (QUADRATIC, [run("C", QUADRATIC)], OPEN),
        (QUADRATIC, [], OPEN),
        (LINEAR, [run("C", QUADRATIC)], NO),
    ],
)
def test_a_success_needs_its_control_to_fail(own, control, expected):
    assert judged([run("A", own), *control], ORDER | {"control": "C"}).outcome == expected


@pytest.mark.parametrize("last", [2.4e-14, 3e-13, 5e-12, 1e-16])
def test_a_last_step_that_rounding_cut_short_does_not_lower_the_order(last):
    errors = [0.1, 0.03, 8.4e-3, 7.7e-4, 6.6e-6, 4.8e-10, last]
    claims = [{"says": "so", "where": "here", "check": ORDER}]
    results = results_of(
        [run("A", errors, status="stalled")], 0, paper_data=["paper"], claims=claims
    )
    assert verdicts(results)[0].findings[0].estimate.middle == pytest.approx(2, abs=0.1)


@pytest.mark.parametrize(("power", "expected"), [(2, YES), (1.05, YES), (0.5, NO), (0, NO)])
def test_the_decay_is_judged_late_in_the_run(power, expected):
    # A steep fall in the first steps would pass a bound that is anchored at the start.
    errors = [1] + [1e-3 / k**power for k in range(1, 60)]
    check = {"kind": "decay", "solvers": "A", "at_least": 1}
    assert judged([run("A", errors, status="budget")], check).outcome == expected


@pytest.mark.parametrize(("fast", "expected"), [(20, YES), (17, YES), (12, OPEN), (3, NO)])
def test_a_rate_is_judged_on_each_of_many_problems(fast, expected):
    runs = [run("A", FACTORIAL if k < fast else LINEAR, redrawn=True) for k in range(20)]
    verdict = judged(runs, SUPERLINEAR)
    assert verdict.outcome == expected
    assert f"on {fast} of 20 problems" in verdict.findings[0].numbers


@pytest.mark.parametrize(("errors", "expected"), [(FACTORIAL, YES), (LINEAR, NO)])
def test_only_runs_that_meet_the_assumption_count(errors, expected):
    falling = [0.3**k for k in range(10)]
    runs = [run("A", errors, redrawn=True, ratios=falling)] * 8
    runs += [run("A", LINEAR, redrawn=True, ratios=[1] * 10)] * 12
    assert judged(runs, SUPERLINEAR | {"given": "dennis_more"}).outcome == expected


@pytest.mark.parametrize(("least", "expected"), [(50, NO), (0.01, OPEN)])
def test_skewed_errors_refute_a_bound_if_every_run_is_far_above_it(least, expected):
    runs = [run("A", [1, error], random=True, status="budget") for error in [least] * 9 + [1e6]]
    assert judged(runs, {"kind": "bound", "solvers": "A"}).outcome == expected
