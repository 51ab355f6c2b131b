"""Finding which of a study's tasks ran on one host at the same time, by that host's own clock."""

from dataclasses import dataclass


@dataclass
class Span:
    key: str
    title: str
    host: str
    #: The worker and thread.
    slot: str
    start: float
    end: float | None = None


class OverlapTracker:
    def __init__(self) -> None:
        self._spans: dict[str, Span] = {}

    def note(self, span: Span) -> None:
        """Record a task's span. The news of its start may arrive after that of its end."""
        known = self._spans.get(span.key)
        if known is None or span.end or span.start > known.start:
            self._spans[span.key] = span

    def forget(self, key: str) -> None:
        self._spans.pop(key, None)

    def of(self, span: Span) -> tuple[list[str], int]:
        """Return the titles of overlapping tasks, and the threads in use, counting its own."""
        span.end = span.end or span.start
        self.note(span)
        others = [
            other
            for other in list(self._spans.values())
            if other.host == span.host
            and other.slot != span.slot
            and other.start < span.end
            and (other.end is None or other.end > span.start)
        ]
        return sorted({other.title for other in others}), 1 + len({other.slot for other in others})
