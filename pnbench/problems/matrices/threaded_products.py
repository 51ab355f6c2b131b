"""Products of a matrix, given by its lines, with a vector, on one thread or several."""

import numpy as np

from pnbench.numerics.arrays import Vector
from pnbench.numerics.threads import added, in_parts
from pnbench.problems.matrices.lines import Lines, combine, dots


def threaded_dots(parts: int, lines: Lines, vector: Vector, count: int) -> Vector:
    """Return every line's inner product with the vector."""
    if parts > 1:

        def of_part(part: slice) -> Vector:
            some, chosen = _part_of(lines, part)
            return threaded_dots(1, some, vector, chosen.stop - chosen.start)

        return np.concatenate(in_parts(of_part, _work_in(lines), parts))
    return lines @ vector if isinstance(lines, np.ndarray) else dots(lines, vector, count)


def threaded_sum(parts: int, lines: Lines, factors: Vector, length: int, skips: bool) -> Vector:
    """Return the sum of the lines times `factors`. With `skips`, a zero factor is free."""
    if parts > 1:

        def of_part(part: slice) -> Vector:
            some, chosen = _part_of(lines, part)
            return threaded_sum(1, some, factors[chosen], length, skips)

        return added(in_parts(of_part, _work_in(lines), parts))
    return combine(lines, factors, length) if skips else factors @ lines


def _work_in(lines: Lines) -> int:
    """Count dense lines, or the entries of sparse ones and one more, so that none is left out."""
    return len(lines) if isinstance(lines, np.ndarray) else int(lines[0][-1]) + 1


def _part_of(lines: Lines, part: slice) -> tuple[Lines, slice]:
    """Return the lines that begin in a part of that work, and which they are."""
    if isinstance(lines, np.ndarray):
        return lines[part], part
    start, stop = lines[0][:-1].searchsorted(np.array([part.start, part.stop], np.uint64)).tolist()
    return (lines[0][start : stop + 1], *lines[1:]), slice(start, stop)
