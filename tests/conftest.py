import os
import shutil
import sys
import uuid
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


@pytest.fixture(autouse=True)
def work_folder(tmp_path_factory, monkeypatch):
    """Each test's work and records are kept apart, and out of the user's own folder."""
    folder = tmp_path_factory.getbasetemp() / f"work-{uuid.uuid4().hex}"
    monkeypatch.setenv("SKCOLORSPEC_STUDIO_DIR", str(folder))
    for variable in ("XDG_STATE_HOME", "LOCALAPPDATA"):
        monkeypatch.setenv(variable, f"{folder}-state")
    return folder


@pytest.fixture
def rng():
    return np.random.default_rng(0)


@pytest.fixture(scope="module")
def browser():
    from playwright.sync_api import sync_playwright

    if not (path := shutil.which("chromium") or shutil.which("chromium-browser")):
        reason = "these tests drive Chromium, which is not installed (apt install chromium)"
        (pytest.fail if os.environ.get("SKCOLORSPEC_NEEDS_BROWSER") else pytest.skip)(reason)
    with sync_playwright() as driver:
        yield driver.chromium.launch(executable_path=path)


@pytest.fixture
def page(browser):
    with browser.new_context(viewport={"width": 1280, "height": 1000}, has_touch=True) as context:
        context.set_default_timeout(30_000)
        yield context.new_page()
