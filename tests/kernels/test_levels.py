import os
import platform
from pathlib import Path

import pytest

import skcolorspec
from skcolorspec import _kernels

from support import run_python

SHOW = "import skcolorspec; skcolorspec.show_config()"


@pytest.mark.parametrize("name", _kernels.available_levels)
def test_variable_forces_a_level(name):
    code = SHOW + "; print(skcolorspec._kernels.projection.__file__)"
    output = run_python("-c", code, env=os.environ | {"SKCOLORSPEC_CPU_LEVEL": name}).stdout
    assert f"level: {name} (" in output
    assert f"projection_{name.replace('-', '_')}." in output


def test_unknown_level_is_refused():
    result = run_python("-c", SHOW, env=os.environ | {"SKCOLORSPEC_CPU_LEVEL": "sse9"})
    assert "SKCOLORSPEC_CPU_LEVEL is 'sse9'" in result.stderr


def test_detection_agrees_with_the_operating_system():
    info = Path("/proc/cpuinfo")
    if not info.exists() or platform.machine() != "x86_64":
        pytest.skip("needs /proc/cpuinfo on x86")
    flags = set(info.read_text().split())
    v3 = {"avx2", "fma", "bmi2", "movbe"} <= flags
    v4 = {"avx512f", "avx512bw", "avx512cd", "avx512dq", "avx512vl"} <= flags
    assert _kernels.cpu.x86_level() == v3 + v4


def test_import_works_where_the_source_shadows_the_package():
    result = run_python("-c", SHOW, cwd=Path(__file__).parents[2])
    assert f"skcolorspec {skcolorspec.__version__}" in result.stdout


def test_subpackages_are_lazy():
    code = "import sys, skcolorspec; print({'scipy', 'skimage', 'PIL', 'dask'} & set(sys.modules))"
    assert run_python("-c", code).stdout.strip() == "set()"
