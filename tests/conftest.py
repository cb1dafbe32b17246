"""Settings that every test shares."""

import pytest
from hypothesis import HealthCheck, settings

from dualchain_thermo._jit import COMPILED

# The first example may have to compile a kernel, so nothing here may depend on the clock.
settings.register_profile(
    "quick",
    max_examples=40,
    derandomize=True,
    database=None,
    deadline=None,
    suppress_health_check=[HealthCheck.too_slow],
)
settings.load_profile("quick")


def pytest_runtest_setup(item):
    if not COMPILED and item.get_closest_marker("compiled"):
        pytest.skip("too slow without numba")
