"""Working through an agenda, and saying how it goes."""

import math
import time
from contextlib import closing
from dataclasses import dataclass
from pathlib import Path

from pnbench.plots.render import drawn
from pnbench.reproduction.agenda import Agenda, draw_up, expected_seconds
from pnbench.runners.dispatch import Settings
from pnbench.runners.experiment import Experiment, Piece
from pnbench.runners.provenance import usable_cores
from pnbench.runners.workers.executors import LocalExecutor
from pnbench.system.terminal import say

# More would finish sooner, and hold more data sets in memory at once.
_MOST_COUNTING_JOBS = 4


def settings_for(out: Path, download_limit: int | None, deadline: float | None) -> Settings:
    return Settings(
        out,
        skip_missing=True,
        download_limit=download_limit,
        deadline=deadline,
        shared=out,
        counting_jobs=min(usable_cores(), _MOST_COUNTING_JOBS),
    )


def duration(seconds: float) -> str:
    minutes = round(seconds / 60)
    if minutes < 2:
        return f"{max(math.ceil(seconds), 0)} s"
    return f"{minutes} min" if minutes < 100 else f"{seconds / 3600:.1f} h"


@dataclass
class Campaign:
    """The work of `pnbench reproduce`: several experiments that share one deadline."""

    experiments: list[Experiment]
    settings: Settings
    full: bool

    def __post_init__(self) -> None:
        pieces = [piece for experiment in self.experiments for piece in experiment.pieces]
        self._done = [piece for piece in pieces if piece.is_done]
        self._absent = [piece for piece in pieces if not piece.is_done and piece.is_absent]
        self._costs = {
            piece: expected_seconds(piece.experiment.file.name, piece.dataset, self.full)
            for piece in pieces
            if not (piece.is_done or piece.is_absent)
        }
        self._agenda: Agenda = draw_up(self._costs, self._done, self._seconds_left())
        #: What the time did not reach, in the order of the agenda.
        self.waiting = [*self._agenda.planned, *self._agenda.later]

    def show_plan(self) -> None:
        if self._done:
            say(f"Done already: {len(self._done)} cases.")
        lists = {"Planned": self._agenda.planned, "If time is left": self._agenda.later}
        for heading, pieces in lists.items():
            if pieces:
                say(f"{heading}, about {self._expected(pieces)} on two cores:")
            for piece in pieces:
                say(f"{self._expected([piece]):>9}  {piece}")
        if absent := dict.fromkeys(piece.dataset for piece in self._absent):
            say(f"Not on this machine: {', '.join(absent)}.")

    def run(self) -> None:
        try:
            self._work()
        finally:
            for experiment in self.experiments:
                experiment.publish()

    def _work(self) -> None:
        settings = self.settings
        # The same workers serve every experiment, since starting one takes seconds.
        with (
            closing(LocalExecutor(1, 1, False, settings.deadline)) as alone,
            closing(LocalExecutor(settings.counting_jobs, 1, False, settings.deadline)) as together,
        ):
            # These only get their reason for not running.
            for piece in self._absent:
                piece.experiment.run(piece, settings, alone, together)
            while self.waiting and self._seconds_left() > 0:
                piece, began = self.waiting[0], time.monotonic()
                say(f"== {piece}: about {self._expected([piece])}; {self._outlook()}")
                if not piece.experiment.run(piece, settings, alone, together):
                    return
                self.waiting.remove(piece)
                piece.experiment.publish()
                to_come = (other for other in self._agenda.planned if other in self.waiting)
                if all(other.experiment is not piece.experiment for other in to_come):
                    drawn(piece.experiment.folder, settings.shared)
                say(f"== {piece}: done in {time.monotonic() - began:.0f} s")

    def _seconds_left(self) -> float:
        deadline = self.settings.deadline
        return math.inf if deadline is None else deadline - time.monotonic()

    def _expected(self, pieces: list[Piece]) -> str:
        return duration(sum(self._costs[piece] for piece in pieces))

    def _outlook(self) -> str:
        if self.settings.deadline is None:
            return f"about {self._expected(self.waiting)} left"
        return f"{duration(self._seconds_left())} left"
