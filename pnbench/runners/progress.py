"""Showing a study's progress: a live bar on a terminal, and a line for each finished run."""

from rich.progress import BarColumn, MofNCompleteColumn, Progress, TextColumn, TimeElapsedColumn

from pnbench.results.format import TRIAL, Row, RunRecord
from pnbench.system.terminal import messages, printable


class StudyProgress:
    def __init__(self, total: int) -> None:
        text = TextColumn("{task.description}", markup=False)
        self._bar = Progress(
            *(BarColumn(20), MofNCompleteColumn(), TimeElapsedColumn(), text),
            console=messages,
            transient=True,
            refresh_per_second=2,
            disable=not messages.is_terminal,
        )
        self._task = self._bar.add_task("certifying optima", total=total)

    def __enter__(self) -> "StudyProgress":
        self._bar.start()
        return self

    def __exit__(self, *exception: object) -> None:
        self._bar.stop()

    def running(self, label: str, metric: str, row: Row) -> None:
        state = f"{label}: iteration {row['iterations']}, {metric} {row[metric]:.1e}"
        self._bar.update(self._task, description=printable(state))

    def spared(self) -> None:
        self._bar.advance(self._task)

    def finished(self, record: RunRecord, rows: list[Row], reused: bool = False) -> None:
        self._bar.advance(self._task, record.repetition != TRIAL)
        if reused or record.status == "skipped":
            return
        where = ", ".join(filter(None, [record.dataset, record.variant]))
        line = (
            f"{where}: {'trial of ' * (record.repetition == TRIAL)}{record.label}: {record.status}"
        )
        if rows:
            unit = "iterations" if record.has_iterations else "reruns"
            line += f" after {rows[-1]['iterations']} {unit}, {rows[-1]['seconds']:.3g} s"
        line += f", besides {record.setup_seconds:.3g} s of set-up" if record.setup_seconds else ""
        line += f" ({record.reason})" if record.reason else ""
        line += f"; caution: {record.caution}" if record.caution not in ("", record.reason) else ""
        line += "; it lost the processor" if record.disturbed else ""
        line += (
            f"; its output is in {record.log}" if record.log and record.status == "failed" else ""
        )
        messages.print(printable(line), style="red" if record.status == "failed" else None)
