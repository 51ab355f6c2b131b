"""Putting a penalty together from l1, total variation, groups, further terms and bounds."""

from collections.abc import Collection, Mapping, Sequence, Set
from dataclasses import dataclass, fields
from functools import partial
from numbers import Real
from typing import Any, Literal, cast

import numpy as np
from scipy import sparse

from pnbench.errors import InputError
from pnbench.inputs.validation import refuse_unknown_keys
from pnbench.numerics.arrays import Indices, Vector
from pnbench.problems.checks import checked_weight
from pnbench.problems.penalties.base import L1, BoundedL1, L1BesideIntercept, Penalty
from pnbench.problems.penalties.blocks import TOTAL_VARIATION, Blocks, blocks_of
from pnbench.problems.penalties.bounds import Bounds, as_box
from pnbench.problems.penalties.norms import MAX_NORM, NONNEGATIVE, ONE_NORM, TWO_NORM, Segments
from pnbench.problems.penalties.sum_of_norms import SumOfNorms
from pnbench.problems.penalties.terms import Stack, Term, stack_terms


@dataclass(frozen=True)
class Group:
    """A penalty weight·Σ‖x_group‖, for the `group` argument of a regression.

    Parameters
    ----------
    weight : float
        The weight of the sum.
    size : int, optional
        The length of consecutive groups, of which the last may be shorter.
    indices : sequence of sequences of int, optional
        In place of `size`, the variables of each group, counted from 0. Groups may overlap.
    norm : {"2", "inf"}, default "2"
        The norm of each group.

    Examples
    --------
    >>> import numpy as np
    >>> from pnbench.problems import Group, least_squares
    >>> problem = least_squares(np.eye(3), [1, 2, 3], group=Group(0.5, size=2))
    >>> round(problem.penalty.value(np.array([3.0, 4.0, 1.0])), 6)
    3.0
    """

    weight: float
    size: int | None = None
    indices: Sequence[Sequence[int]] | None = None
    norm: Literal["2", "inf"] = "2"

    def members(self, variables: int) -> tuple[Indices, Indices]:
        """Return the groups' indices end to end, and the groups' lengths."""
        if (self.size is None) == (self.indices is None):
            raise InputError("a group penalty needs either size or indices")
        if str(self.norm) not in ("2", "inf"):
            raise InputError(f"a group's norm should be '2' or 'inf', not {self.norm!r}")
        if self.indices is None:
            if not _is_whole(self.size) or not self.size or self.size < 1:
                cause = f"should be a whole number of at least 1, not {self.size!r}"
                raise InputError(f"a group's size {cause}")
            return np.arange(variables), np.diff(
                np.arange(0, variables, int(self.size)), append=variables
            )
        if not _is_list(self.indices) or not all(map(_is_list, self.indices)):
            cause = "should list the variables of each group, as in [[0, 1], [2]]"
            raise InputError(f"a group penalty's indices {cause}, not {self.indices!r:.40}")
        for number, group in enumerate(self.indices, 1):
            if not len(group) or not all(_is_whole(j) and 0 <= j < variables for j in group):
                raise InputError(f"group {number} should list indices from 0 to {variables - 1}")
            if len(set(group)) < len(group):
                raise InputError(f"group {number} lists an index twice")
        lengths = np.array([len(group) for group in self.indices], dtype=np.int64)
        return np.concatenate([[], *self.indices]).astype(np.int64), lengths


def checked_group(group: Any) -> Group | None:
    """Return the `group` argument of a regression as a `Group`."""
    if isinstance(group, Mapping):
        refuse_unknown_keys(group, [field.name for field in fields(Group)], "group key")
        group = Group(**group) if "weight" in group else group
    if not isinstance(group, Group | None):
        example = "{'weight': 0.1, 'size': 10}"
        raise InputError(f"group needs a weight and its groups, as in {example}, not {group!r:.60}")
    return group


def _is_list(value: Any) -> bool:
    return isinstance(value, Collection) and not isinstance(value, str | Mapping | Set)


def _is_whole(value: Any) -> bool:
    return isinstance(value, Real) and not isinstance(value, bool) and float(value).is_integer()


def structured_penalty(
    size: int,
    l1: float | Vector = 0.0,
    tv: float = 0.0,
    group: Group | None = None,
    terms: Sequence[Term] = (),
    bounds: Bounds | None = None,
) -> Penalty:
    """Return the sum of the parts, with an exact prox where composing theirs gives one."""
    sparsity = L1(l1 if isinstance(l1, np.ndarray) else checked_weight("l1", l1))
    has_tv = checked_weight("tv", tv) > 0 and size > 1
    group = group if group is not None and checked_weight("group", group.weight) > 0 else None
    if not (has_tv or group or terms):
        return BoundedL1(sparsity, bounds) if bounds else sparsity
    members, lengths = group.members(size) if group else (np.arange(size), np.array([size]))
    stack = partial(_stack, size, sparsity, tv * has_tv, group, terms, bounds)
    # Thresholding after fusing, or before shrinking groups, is exact (Friedman et al. 2007).
    is_uneven = has_tv and any(np.min(v) < np.max(v) for v in (sparsity.weight, *(bounds or ())))
    if terms or (has_tv and group) or is_uneven or np.bincount(members, minlength=1).max() > 1:
        return SumOfNorms(stack(), None, bounds)
    kind, weight = TOTAL_VARIATION, tv
    if group:
        kind = TWO_NORM if str(group.norm) == "2" else MAX_NORM
        weight = checked_weight("group", group.weight)
    layout = sparsity.weights(size), as_box(bounds, size), members, lengths
    penalty = SumOfNorms(stack, partial(blocks_of, *layout, kind, weight), bounds)
    penalty.is_coercive = bool(np.all(sparsity.weight) or (group and len(members) == size))
    if sparsity.is_uniform and not bounds and not (group and group.indices is not None):
        penalty.beside_l1 = group or float(tv)
    return penalty


def _stack(
    size: int,
    sparsity: L1,
    tv: float,
    group: Group | None,
    terms: Sequence[Term],
    bounds: Bounds | None,
) -> Stack:
    weights = sparsity.weights(size)
    # A segment for each weight. Inside the operator, the weights would spoil the dual's scaling.
    levels, counts = np.unique(weights[weights > 0], return_counts=True)
    members = np.argsort(weights, kind="stable")[size - counts.sum() :]
    parts = [Term(1.0, "1,2", _selection(members, size), sizes=counts)] if len(levels) else []
    if tv:
        parts.append(Term(tv, "1", sparse.diags([-1.0, 1.0], [0, 1], shape=(size - 1, size))))
    if group:
        members, lengths = group.members(size)
        norm: Literal["1,2", "1,inf"] = "1,2" if str(group.norm) == "2" else "1,inf"
        parts.append(Term(group.weight, norm, _selection(members, size), sizes=lengths))
    stack = stack_terms([*parts, *terms, *([_slacks(bounds)] if bounds else [])], size)
    stack.segments.norms[: len(levels)], stack.segments.weights[: len(levels)] = ONE_NORM, levels
    if bounds:
        stack.segments.norms[-1] = NONNEGATIVE
    return stack


def _slacks(bounds: Bounds) -> Term:
    """Return the rows x − lower and upper − x of the finite bounds, as a term without weight."""
    lower, upper = (np.flatnonzero(np.isfinite(side)) for side in bounds)
    size = len(bounds.lower)
    rows = sparse.vstack([_selection(lower, size), -_selection(upper, size)])
    return Term(0.0, "1", rows, np.append(-bounds.lower[lower], bounds.upper[upper]))


def _selection(members: Indices, size: int) -> sparse.csr_matrix:
    parts = np.ones(len(members)), members, np.arange(len(members) + 1)
    return sparse.csr_matrix(parts, shape=(len(members), size))


def beside_intercept(penalty: Penalty, size: int) -> Penalty:
    """Apply an l1 penalty or a sum of norms to all but the last of `size` variables."""
    if isinstance(penalty, SumOfNorms):
        return penalty.widened()
    norm = cast(L1, penalty.separable)
    if norm.is_uniform:
        norm = L1BesideIntercept(float(norm.weight), size)
    else:
        norm = L1(np.append(norm.weights(size - 1), 0.0))
    return BoundedL1(norm, penalty.bounds.widened()) if penalty.bounds else norm


def blocks_in(penalty: Penalty, size: int) -> Blocks:
    """Write an l1 penalty, or a sum of norms that has an exact prox, as blocks."""
    if isinstance(penalty, SumOfNorms):
        return penalty.blocks
    weights, nothing = cast(L1, penalty.separable).weights(size), np.zeros(0, np.int64)
    return blocks_of(weights, as_box(penalty.bounds, size), nothing, nothing, TWO_NORM, 0.0)


def stack_of(penalty: Penalty, size: int) -> Stack:
    """Write an l1 penalty or a sum of norms as a stack of terms."""
    if isinstance(penalty, SumOfNorms):
        return penalty.stack
    norm = cast(L1, penalty.separable)
    if penalty.bounds:
        return _stack(size, norm, 0.0, None, (), penalty.bounds)
    weights = norm.weights(size)
    starts = np.flatnonzero(np.diff(weights, prepend=-1))
    segments = Segments(np.append(starts, size), np.full(len(starts), ONE_NORM), weights[starts])
    return Stack(sparse.identity(size, format="csr"), np.zeros(size), segments)
