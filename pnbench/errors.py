"""The errors that reach users as one message, without a traceback."""

import errno
from collections.abc import Iterable
from difflib import get_close_matches
from pathlib import Path

#: The numbers of the OS errors that say a write has found no room.
FULL = (errno.ENOSPC, errno.EDQUOT, errno.EFBIG)


class PnbenchError(Exception):
    exit_status = 1


class InputError(PnbenchError, ValueError):
    """A config, a data file or an argument is wrong."""

    exit_status = 2


class FileError(InputError):
    """An input error that knows which file it is about. Its message begins with that file."""

    def __init__(self, path: Path, cause: str) -> None:
        super().__init__(f"{path}: {cause}")
        self.path, self.cause = path, cause

    def __reduce__(self) -> tuple[type, tuple[Path, str]]:
        return type(self), (self.path, self.cause)


class DamagedFileError(FileError):
    """A file is truncated or corrupt."""


class ChecksumError(DamagedFileError):
    """A file does not have its published checksum."""


class LabelError(InputError):
    """A data set's labels do not suit the problem. The message names the data set."""


class MissingDataError(PnbenchError):
    """A data set is not on this machine and could not be fetched."""


def unknown(kind: str, word: object, choices: Iterable[str]) -> str:
    """Word the refusal of a name, with the nearest valid one."""
    valid = sorted(choices)
    nearest = get_close_matches(str(word), valid, n=1)
    hint = f"did you mean {nearest[0]!r}?" if nearest else f"choose from {', '.join(valid)}"
    return f"unknown {kind} {word!r}; {hint if valid else 'there are none'}"
