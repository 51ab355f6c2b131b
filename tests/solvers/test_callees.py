"""A kernel that other kernels call is compiled into them, and not by itself."""

import gc

import numpy as np

from pnbench.numerics.compiled import kernel


@kernel
def doubled(x):
    return 2 * x[0]


@kernel
def caller(x):
    return doubled(x) + 1


def test_a_callee_gets_machine_code_of_its_own_only_when_python_calls_it():
    assert caller(np.array([3.0])) == 7
    assert not doubled.signatures
    assert doubled(np.array([4.0])) == 8
    assert gc.isenabled()
