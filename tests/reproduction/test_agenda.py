from pathlib import Path

import pytest
from hypothesis import given
from hypothesis import strategies as st
from record.stand_ins import substituted

from pnbench.commands.reproduce import experiments
from pnbench.planning.config import load_config
from pnbench.planning.plan import plan_runs
from pnbench.reproduction import costs
from pnbench.reproduction.agenda import _claims_of, draw_up
from pnbench.results.papers import PAPERS
from pnbench.runners.experiment import Experiment


def pieces_of(files):
    every = [Experiment(file, plan_runs(file), Path("absent")) for file in files]
    return [piece for experiment in every for piece in experiment.pieces]


@pytest.fixture(scope="module")
def pieces():
    return pieces_of(map(load_config, experiments()))


def test_the_measured_costs_name_cases_that_exist(pieces):
    measured = {(name, dataset) for name, sets in costs._measured().items() for dataset in sets}
    others = pieces_of(filter(None, (substituted(load_config(name)) for name in experiments())))
    standing_in = {(piece.experiment.file.name, piece.dataset) for piece in others}
    assert standing_in <= measured
    assert measured - standing_in <= {(p.experiment.file.name, p.dataset) for p in pieces}


def test_a_quarter_of_an_hour_opens_with_a_claim_of_each_paper(pieces):
    expected = {p: costs.expected_seconds(p.experiment.file.name, p.dataset, False) for p in pieces}
    planned = draw_up(expected, [], 14 * 60).planned
    trifling = [piece for piece in planned if expected[piece] <= 3]
    served = {piece.paper for piece in trifling if _claims_of(piece)}
    first = [piece for piece in planned if piece not in trifling][:5]
    assert served | {p.paper for p in first if _claims_of(p)} == {paper.name for paper in PAPERS}


@given(seconds=st.floats(0, 5000), random=st.randoms(use_true_random=True))
def test_each_piece_has_one_place_and_the_plan_fills_the_time(pieces, seconds, random):
    expected = {piece: random.uniform(1, 300) for piece in pieces}
    agenda = draw_up(expected, [], seconds)
    assert sorted(agenda.planned + agenda.later, key=pieces.index) == pieces
    spare = seconds - sum(expected[piece] for piece in agenda.planned)
    assert spare >= -1e-6
    assert all(expected[piece] > spare - 1e-6 for piece in agenda.later)


def test_a_paper_of_many_cheap_cases_does_not_crowd_out_another(pieces):
    expected = {p: 10 if p.paper == "LHAC" else 30 for p in pieces if p.paper in ("LHAC", "OPDA")}
    planned = draw_up(expected, [], 180).planned
    assert [piece.paper for piece in planned].count("OPDA") == 3
