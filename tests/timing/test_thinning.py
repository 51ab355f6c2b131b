"""A long trace is thinned, and still tells what the whole one would."""

from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from helpers import summary, write_config
from runners.studies import records

from pnbench.results.reading import StoredRun
from pnbench.timing.stopping import Stop
from pnbench.timing.thinning import FIRST_ROWS, LAST_ROWS, ThinnedTrace
from pnbench.verdicts.measures import outer_errors, stride_of
from pnbench.verdicts.rates import has_levelled_off, trend_of

K = np.arange(1, 100_001)
CURVES = {
    "linear": np.exp(-2e-4 * K),
    "sublinear": 1 / K,
    "none": 1e-3 + np.exp(-1e-3 * K),
    "late finish": np.append(1 / K[:-3], [1e-7, 1e-9, 1e-13]),
}


def thinned(errors, tolerances=()):
    trace = ThinnedTrace(Stop(tolerances=list(tolerances)))
    for iteration, error in enumerate(errors):
        trace.add({"iterations": iteration, "residual": error}, iteration)
    rows, lost = trace.finished()
    assert lost == [row["iterations"] for row in rows]
    return rows


def test_the_first_row_to_meet_a_tolerance_is_kept():
    errors = CURVES["linear"] * np.random.default_rng(0).lognormal(0, 0.1, len(K))
    kept = [row["iterations"] for row in thinned(errors, [1.2345e-6])]
    assert len(kept) < 8000
    assert (kept[:FIRST_ROWS], kept[-LAST_ROWS]) == (list(range(FIRST_ROWS)), len(K) - LAST_ROWS)
    assert {np.argmax(errors <= level) for level in (1.2345e-6, 1e-3, 2.5e-8)} <= set(kept)


@pytest.mark.parametrize("noise", [0, 0.01])
@pytest.mark.parametrize("name", CURVES)
def test_the_rate_checks_see_what_they_would_in_the_whole_trace(name, noise):
    whole = CURVES[name] * np.random.default_rng(0).lognormal(0, noise, len(K))
    record, case = type("Record", (), {"options": {}}), type("Case", (), {"metric": "residual"})
    run = StoredRun(record, case, thinned(whole))
    errors, stride = outer_errors(run), stride_of(run)
    assert (len(errors), stride) == (len(K), 128)
    assert has_levelled_off(errors, stride) == has_levelled_off(whole) == (name == "none")
    np.testing.assert_allclose(errors[-LAST_ROWS:], whole[-LAST_ROWS:], rtol=1e-13)
    found, expected = trend_of(errors, stride), trend_of(whole)
    assert found.ratios == pytest.approx(expected.ratios, abs=3e-6)
    # Noise that does not add up along the run weighs less between rows that are further apart.
    assert found.rate in (expected.rate, name if noise else expected.rate)


SLOW = """
import os
from dataclasses import dataclass
from pnbench.solvers import Step

@dataclass
class Slow:
    crashes_at: int = -1

    def iterate(self, problem, x, rng):
        for iteration in range(10**9):
            if iteration == self.crashes_at:
                os.abort()
            yield Step(x := problem.penalty.prox(x - 2e-3 * problem.loss.gradient(x), 2e-3))
"""


@pytest.mark.workers
def test_a_study_stores_a_thinned_trace_also_after_a_crash(cli):
    Path("slow.py").write_text(SLOW)
    solvers = [{"name": "slow.py:Slow", "crashes_at": [-1, 20_000]}]
    stop = {"tolerances": [0.0456, 0], "max_iterations": 30_000}
    cli(
        "run",
        write_config(solvers=solvers, stop=stop, reference=False),
        "--out",
        "out",
        "--no-figures",
    )
    whole, crashed = (pd.read_csv(Path("out", run["trace"])) for run in records().values())
    assert len(whole) < 7000
    assert whole.iterations.iloc[-1] == 30_000
    assert len(crashed) < 7000
    assert 19_900 < crashed.iterations.iloc[-1] <= 20_000
    assert whole.iterations.is_unique and crashed.iterations.is_unique
    met = summary("out").iloc[0]
    assert met.iterations > FIRST_ROWS and met.residual == pytest.approx(0.0456, rel=1e-3)
