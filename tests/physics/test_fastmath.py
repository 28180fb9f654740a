import numba
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from hydrosnow.physics.compile import OPTIONS
from hydrosnow.physics.fastmath import exp, log, power


@numba.njit(**OPTIONS)
def compiled(x, y):
    return exp(x), log(y), power(y, 2.5)


@given(st.floats(-699, 699), st.floats(1e-25, 1e25))
def test_polynomials_agree_with_numpy_compiled_and_as_plain_python(x, y):
    for found in (compiled(x, y), compiled.py_func(x, y)):
        assert found[0] == pytest.approx(np.exp(x), rel=1e-8)
        assert found[1] == pytest.approx(np.log(y), abs=1e-9)
        assert found[2] == pytest.approx(y**2.5, rel=2e-8)


def test_the_edges_stay_finite():
    assert exp(0.0) == 1 and log(1.0) == 0
    assert 0 < exp(-1e9) < 1e-300 and np.isfinite(exp(1e9))
    assert 0 <= power(0.0, 1.0) < 1e-29
