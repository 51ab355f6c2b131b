"""Sums of norms: l1, total variation, groups, and any further terms."""

import copy
from collections.abc import Callable, Collection, Mapping, Sequence, Set
from dataclasses import dataclass, fields
from functools import cached_property, partial
from numbers import Real
from typing import Any, Literal

import numpy as np
from scipy import sparse

from pnbench.errors import InputError
from pnbench.inputs.validation import refuse_unknown_keys
from pnbench.numerics.arrays import Indices, Vector
from pnbench.problems.checks import checked_weight
from pnbench.problems.penalties.base import L1, L1BesideIntercept, Penalty
from pnbench.problems.penalties.blocks import TOTAL_VARIATION, Blocks, blocks_of, with_free_variable
from pnbench.problems.penalties.conic_dual import DualSolution, solve_dual_to_rounding
from pnbench.problems.penalties.norms import (
    MAX_NORM,
    ONE_NORM,
    TWO_NORM,
    Segments,
    norm_change,
    project_dual,
    total_norm,
    total_variation_prox,
)
from pnbench.problems.penalties.terms import Stack, Term, stack_terms

Prox = Callable[[Vector, float], Vector]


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
) -> Penalty:
    """Return the sum of the parts, with an exact prox where composing theirs gives one."""
    sparsity = L1(l1 if isinstance(l1, np.ndarray) else checked_weight("l1", l1))
    has_tv = checked_weight("tv", tv) > 0 and size > 1
    group = group if group is not None and checked_weight("group", group.weight) > 0 else None
    if not (has_tv or group or terms):
        return sparsity
    members, lengths = group.members(size) if group else (np.arange(size), np.array([size]))
    is_euclidean = not group or str(group.norm) == "2"
    stack = partial(_stack, size, sparsity, tv * has_tv, group, terms)
    # Thresholding after fusing, or before shrinking groups, is exact (Friedman et al. 2007).
    is_uneven = has_tv and np.ptp(sparsity.weight) > 0
    if terms or (has_tv and group) or is_uneven or np.bincount(members, minlength=1).max() > 1:
        return SumOfNorms(stack(), None)
    if group:
        kind, weight = TWO_NORM if is_euclidean else MAX_NORM, checked_weight("group", group.weight)
        of_groups = np.full(len(lengths), kind), np.full(len(lengths), weight)
        segments = Segments(np.append(0, lengths).cumsum(), *of_groups)
        proxes: list[Prox] = [sparsity.prox, partial(_shrink_groups, members, segments)]
    else:
        kind, weight = TOTAL_VARIATION, tv
        proxes = [partial(_fuse, tv), sparsity.prox]
    blocks = partial(blocks_of, sparsity.weights(size), members, lengths, kind, weight)
    penalty = SumOfNorms(stack, proxes, blocks)
    penalty.bounds_all = bool(np.all(sparsity.weight) or (group and len(members) == size))
    if sparsity.is_uniform and not (group and group.indices is not None):
        penalty.beside_l1 = group or float(tv)
    return penalty


def _stack(size: int, sparsity: L1, tv: float, group: Group | None, terms: Sequence[Term]) -> Stack:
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
    stack = stack_terms([*parts, *terms], size)
    stack.segments.norms[: len(levels)], stack.segments.weights[: len(levels)] = ONE_NORM, levels
    return stack


def beside_intercept(penalty: Penalty, size: int) -> Penalty:
    """Apply an l1 penalty or a sum of norms to all but the last of `size` variables."""
    if isinstance(penalty, SumOfNorms):
        # Unlike a closure, a partial function is copied along with the penalty.
        wider = SumOfNorms(
            partial(_wider_stack, penalty),
            [partial(_wider_prox, penalty)] if penalty.has_prox else None,
            partial(_wider_blocks, penalty.blocks) if penalty.blocks else None,
        )
        wider.beside_l1, wider.bounds_all = penalty.beside_l1, penalty.bounds_all
        return wider
    assert isinstance(penalty, L1)
    if penalty.is_uniform:
        return L1BesideIntercept(float(penalty.weight), size)
    return L1(np.append(penalty.weights(size - 1), 0.0))


def _wider_stack(penalty: "SumOfNorms") -> Stack:
    return penalty.stack.widened()


def _wider_prox(penalty: Penalty, x: Vector, step: float) -> Vector:
    return np.append(penalty.prox(x[:-1], step), x[-1])


def _wider_blocks(blocks: Callable[[], Blocks]) -> Blocks:
    return with_free_variable(blocks())


def blocks_in(penalty: Penalty, size: int) -> Blocks:
    """Write an l1 penalty, or a sum of norms that has an exact prox, as blocks."""
    if isinstance(penalty, SumOfNorms):
        assert penalty.blocks
        return penalty.blocks()
    assert isinstance(penalty, L1)
    nothing = np.zeros(0, np.int64)
    return blocks_of(penalty.weights(size), nothing, nothing, TWO_NORM, 0.0)


def stack_of(penalty: Penalty, size: int) -> Stack:
    """Write an l1 penalty or a sum of norms as a stack of terms."""
    if isinstance(penalty, SumOfNorms):
        return penalty.stack
    assert isinstance(penalty, L1)
    weights = penalty.weights(size)
    starts = np.flatnonzero(np.diff(weights, prepend=-1))
    segments = Segments(np.append(starts, size), np.full(len(starts), ONE_NORM), weights[starts])
    return Stack(sparse.identity(size, format="csr"), np.zeros(size), segments)


def _selection(members: Indices, size: int) -> sparse.csr_matrix:
    parts = np.ones(len(members)), members, np.arange(len(members) + 1)
    return sparse.csr_matrix(parts, shape=(len(members), size))


def _fuse(weight: float, x: Vector, step: float) -> Vector:
    return total_variation_prox(x, step * weight)


def _shrink_groups(members: Indices, segments: Segments, x: Vector, step: float) -> Vector:
    removed = x[members]
    project_dual(segments, removed, float(step))
    shrunk = x.copy()
    shrunk[members] -= removed
    return shrunk


class SumOfNorms(Penalty):
    """The penalty Σψ(Wx + b). Without an exact prox, scoring uses one found through the dual."""

    is_nonnegative = True
    #: If it is one l1 weight and one further part: the consecutive groups, or the weight of `tv`.
    beside_l1: Group | float | None = None
    #: Whether it is known to grow along every direction but that of an intercept.
    bounds_all = False

    def __init__(
        self,
        stack: Stack | Callable[[], Stack],
        proxes: list[Prox] | None,
        blocks: Callable[[], Blocks] | None = None,
    ) -> None:
        """Keep the penalty's forms. The costly ones may be functions, called on first use."""
        # Copies of the penalty share this list, so that the stack is built once.
        self._stack = [stack]
        self.has_prox, self.blocks = proxes is not None, blocks
        self._proxes = proxes or []

    @property
    def stack(self) -> Stack:
        if callable(stack := self._stack[0]):
            stack = self._stack[0] = stack()
        return stack

    @cached_property
    def _duals(self) -> Vector:
        return np.zeros(len(self.stack.offset))

    def value(self, x: Vector) -> float:
        return total_norm(self.stack.segments, self.stack.image(x))

    def change(self, before: Vector, after: Vector) -> float:
        return norm_change(self.stack.segments, self.stack.image(before), self.stack.image(after))

    def prox(self, x: Vector, step: float) -> Vector:
        if not self.has_prox:
            return x + self._solve_prox(x, step).step
        for prox in self._proxes:
            x = prox(x, step)
        return x

    def minorant(self, pull: Vector, curvature: float) -> tuple[Vector, float]:
        if self.has_prox:
            return super().minorant(pull, curvature)[0], 0.0
        duals = self._solve_prox(pull / curvature, 1 / curvature).duals
        return self.stack.transposed @ duals, float(duals @ self.stack.offset)

    def fresh(self) -> "SumOfNorms":
        duplicate = copy.copy(self)
        vars(duplicate).pop("_duals", None)
        return duplicate

    def rescaled(self, factor: float, unit: float) -> "SumOfNorms":
        """Return the penalty with its weights times `factor`, for variables in `unit`."""
        stack = self.stack
        segments = stack.segments._replace(weights=stack.segments.weights * factor)
        proxes: list[Prox] = [lambda x, step: self.prox(x, step * factor)]
        scaled = Stack(stack.operator, stack.offset / unit, segments)
        return SumOfNorms(scaled, proxes if self.has_prox else None)

    def gauge(self, slope: Vector) -> float:
        return self.stack.gauge(slope)

    def _solve_prox(self, x: Vector, step: float) -> DualSolution:
        identity = float(step), np.zeros((0, len(x))), np.zeros((0, 0))
        solution = solve_dual_to_rounding(self.stack, x, np.zeros(len(x)), identity, self._duals)
        # Successive iterates are close, so the last duals are a good start.
        self._duals = solution.duals if np.isfinite(solution.duals).all() else self._duals
        return solution
