"""The order of work: papers share the time evenly, and each starts with its cheapest evidence."""

from dataclasses import dataclass
from functools import cache
from pathlib import Path

import yaml

from pnbench.runners.experiment import Piece

# Work this short delays no verdict, so it need not wait for them.
_TRIFLING_SECONDS = 3
# A case that nobody has timed waits for those that are known to be quick.
_UNKNOWN_SECONDS = 600.0


@dataclass(frozen=True)
class Agenda:
    #: What is expected to fit the time, and what is begun if any is left.
    planned: list[Piece]
    later: list[Piece]


def draw_up(costs: dict[Piece, float], done: list[Piece], seconds: float) -> Agenda:
    """Choose and order the pieces that fit into `seconds`, given each one's expected cost."""
    by_cost = sorted(costs, key=lambda piece: _rank(piece, costs))
    spent = _spent_by_paper(by_cost, costs)
    first = _openers(costs, done) | {piece for piece in costs if costs[piece] <= _TRIFLING_SECONDS}
    planned = []
    for piece in sorted(by_cost, key=lambda piece: (piece not in first, spent[piece])):
        if costs[piece] <= seconds:
            seconds -= costs[piece]
            planned.append(piece)
    return Agenda(planned, [piece for piece in by_cost if piece not in planned])


def _openers(costs: dict[Piece, float], done: list[Piece]) -> set[Piece]:
    """Return, for each paper without a verdict, the piece with the least cost per claim."""
    served = {piece.paper for piece in done if _claims_of(piece)}
    useful = [piece for piece in costs if piece.paper not in served and _claims_of(piece)]
    useful.sort(key=lambda piece: _rank(piece, costs)[0] / _claims_of(piece))
    return {*{piece.paper: piece for piece in reversed(useful)}.values()}


def _spent_by_paper(pieces: list[Piece], costs: dict[Piece, float]) -> dict[Piece, float]:
    """Return, for each piece, the seconds that its paper will have had once it is done."""
    totals: dict[str, float] = {}
    spent = {}
    for piece in pieces:
        spent[piece] = totals[piece.paper] = totals.get(piece.paper, 0) + costs[piece]
    return spent


def _rank(piece: Piece, costs: dict[Piece, float]) -> tuple[float, bool]:
    """Return a sort key: the piece's cost, raised to follow any whose runs it could reuse."""
    donors = [
        costs[p] for p in costs if p is not piece and p.conditions[True] & piece.conditions[False]
    ]
    return max([costs[piece], *donors]), bool(donors)


def _claims_of(piece: Piece) -> int:
    """Count the paper's own claims that a piece can decide."""
    config = piece.experiment.file.config
    return sum(
        not claim.ours and piece.dataset in (claim.datasets or config.counted_data)
        for claim in config.claims
    )


def expected_seconds(experiment: str, dataset: str, full: bool) -> float:
    """Look up a case's time. An entry has two times where --full asks for more work.

    The times were measured on two cores. They only plan the order of work, and limit no run.
    """
    entry = _measured().get(experiment, {}).get(dataset, _UNKNOWN_SECONDS)
    return float(entry[full] if isinstance(entry, list) else entry)


@cache
def _measured() -> dict[str, dict[str, float | list[float]]]:
    return yaml.safe_load(Path(__file__).with_name("costs.yaml").read_text("utf-8"))
