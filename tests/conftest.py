import sys
from pathlib import Path

import numpy as np
import pytest
from hypothesis import HealthCheck, settings

# `python -m pytest` puts the checkout on the path. Test the installed package, not its source.
sys.path[:] = [entry for entry in sys.path if Path(entry).resolve() != Path(__file__).parents[1]]

from skcolorspec import _kernels  # noqa: E402

settings.register_profile(
    "quick",
    max_examples=40,
    derandomize=True,
    deadline=None,
    database=None,
    suppress_health_check=[HealthCheck.function_scoped_fixture, HealthCheck.too_slow],
)
settings.load_profile("quick")


@pytest.fixture(params=_kernels.available_levels)
def level(request, monkeypatch):
    """Run a test once on each instruction set that this machine has."""
    monkeypatch.setattr(_kernels, "level", request.param)


@pytest.fixture
def rng():
    return np.random.default_rng(0)
