"""The inner loop of the IRPN authors' runs, which their newGLMNET shares."""

from collections.abc import Generator as Steps

from numpy.random import Generator

from pnbench.solvers.base import Step
from pnbench.solvers.parts.newton_model import NewtonModel
from pnbench.solvers.parts.ordering import Order, sweep_order

_REPORT_EVERY = 5


def published_sweeps(
    model: NewtonModel,
    tolerance: float,
    max_sweeps: int,
    order: Order,
    reports: bool,
    rng: Generator,
) -> Steps[Step, None, tuple[int, int]]:
    """Test before each sweep, and count the last test as an iteration too.

    With `reports`, the iterates after sweeps 1, 6, 11, … are yielded, to meet the outer tolerance.
    Returns the sweeps made, and the inner iterations that no yielded step has counted.
    """
    uncounted = 0
    for sweeps in range(max_sweeps):
        uncounted += 1
        if model.is_within(tolerance):
            return sweeps, uncounted
        model.sweep(sweep_order(order, len(model.u), rng))
        if reports and sweeps % _REPORT_EVERY == 0:
            yield Step(model.u, uncounted, interim=True)
            uncounted = 0
    return max_sweeps, uncounted
