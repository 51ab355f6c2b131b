"""Whether a run's files are still those that were stored."""

import hashlib
from pathlib import Path

from pnbench.results.format import RunRecord


def damaged_file(folder: Path, record: RunRecord) -> Path | None:
    """Return the first of a run's files that is absent or has changed, if any."""
    for name, expected in (
        (record.trace, record.trace_hash),
        (record.solution, record.solution_hash),
    ):
        if name and not is_as_stored(folder / name, expected):
            return folder / name
    return None


def is_as_stored(path: Path, expected: str | None) -> bool:
    """Tell whether a file exists, and has the expected SHA-256 hash if there is one."""
    if not path.is_file():
        return False
    content = path.read_bytes()
    # Git on Windows changes a trace's line ends, and nothing else.
    forms = content, content.replace(b"\r\n", b"\n")
    return expected is None or any(hashlib.sha256(form).hexdigest() == expected for form in forms)
