import shutil

from invented import QUADRATIC, results_of, run

from pnbench.verdicts.judging import verdicts
from pnbench.verdicts.scoreboard import scoreboard

CHECK = {"kind": "beats", "solvers": "A", "rivals": "B", "measure": "iterations"}


def judged(wins, paper_data, where="Here"):
    shutil.rmtree("out", ignore_errors=True)
    runs = [
        run(label, QUADRATIC, dataset=name)
        if (label == "A") == has_won
        else run(label, dataset=name)
        for name, has_won in wins.items()
        for label in "AB"
    ]
    claims = [{"says": "A wins.", "where": where, "check": CHECK}]
    results = results_of(runs, paper_data=paper_data, claims=claims)
    return results, verdicts(results)


def test_a_claim_of_several_experiments_has_one_row_and_counts_once():
    first = judged({"x": True, "mine": False}, ["x", "absent"], "Table 2")
    board = scoreboard([first, judged({"y": False}, ["y"], "Table 3")])
    (row,) = board.rows
    assert [(c.title, c.is_papers, row.outcome_on(c.key)) for c in board.columns] == [
        ("x", True, "reproduced"),
        ("absent", True, "not run"),
        ("y", True, "not reproduced"),
        ("mine", False, "not reproduced"),
    ]
    assert (row.places, board.tally) == (["Table 2", "Table 3"], {"not reproduced": 1})


def timed(*seconds, **config):
    shutil.rmtree("out", ignore_errors=True)
    runs = [run("A", seconds=s, variant=str(k)) for k, each in enumerate(seconds) for s in each]
    runs += [run("B", variant=str(k)) for k in range(len(seconds)) for _ in range(3)]
    claims = [{"says": "A wins.", "where": "Here", "check": CHECK | {"measure": "seconds"}}]
    results = results_of(runs, claims=claims, **({"paper_data": ["paper"]} | config))
    return results, verdicts(results)


def test_the_comparisons_of_all_experiments_are_corrected_for_together():
    lost, won = timed([1.5, 1.6, 1.8]), timed(*[[0.5] * 3] * 20)
    assert scoreboard([lost]).tally == {"not reproduced": 1}
    (row,) = scoreboard([lost, won]).rows
    assert (row.outcome, row.outcome_on("paper")) == ("inconclusive", "inconclusive")


def test_data_of_our_choice_count_and_are_marked_and_absent_data_are_named():
    board = scoreboard([timed([0.5] * 3, paper_data=["absent"], chosen_data=["paper"])])
    assert [(c.title, c.is_chosen) for c in board.columns] == [("absent", False), ("paper", True)]
    assert (board.tally, board.partly_judged) == ({"reproduced": 1}, 1)
    assert board.rows[0].lacking == {"no data": ["absent"]}


def test_other_data_do_not_count():
    assert scoreboard([judged({"x": True, "mine": False}, ["x"])]).tally == {"reproduced": 1}
