import pytest
from invented import LINEAR, results_of, run

from pnbench.verdicts.standings import standings


def timed(label, *times, **more):
    return [run(label, seconds=seconds, **more) for seconds in times]


@pytest.mark.parametrize(
    ("runs", "said"),
    [
        (
            timed("A", 1, 1.1, 0.9) + timed("B", 3, 3.2, 2.9) + timed("C", 9, 9, 9),
            "A was fastest to a gap of 1e-08, 3.0 times as fast as B. "
            "A's lead holds at 95% confidence.",
        ),
        (timed("A", 1, 2, 0.5) + timed("B", 1.5, 1, 1.2), "A's lead may be noise."),
        (timed("A", 1) + timed("B", 3), "It takes 3 repetitions"),
        (
            [run("A"), run("B", LINEAR[:3], 0.1, "budget")],
            "A was fastest to a gap of 1e-08, which no other solver reached.",
        ),
        (
            [run("A", LINEAR[:6], 2, "budget"), run("B", LINEAR[:6], 1, "budget")],
            "B was fastest to a gap of 0.0001",
        ),
        ([run(label, LINEAR[:2], 1, "budget") for label in "AB"], "none is the fastest"),
        (
            [
                run(label, seconds=seconds, dataset=name)
                for name, times in {"x": (1, 2), "y": (1, 5), "z": (3, 1)}.items()
                for label, seconds in zip("AB", times, strict=True)
            ],
            "in 2 of 3 cases (x; y), 2.0 to 5.0 times as fast as B; B in 1 (z).",
        ),
    ],
)
def test_who_was_fastest_by_how_much_and_how_surely(runs, said):
    assert said in standings(results_of(runs))


def test_one_solver_races_nobody():
    assert standings(results_of([run("A")])) == ""
