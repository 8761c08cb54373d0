import ctypes.util
import os
import sysconfig

import pytest
from skimage import data
from threadpoolctl import threadpool_limits

from skcolorspec import _forks, _kernels
from skcolorspec._core.threads import _cgroup_cpus, resolve_workers
from skcolorspec.restoration import dehaze

from support import run_python

COUNT = "from skcolorspec._core.threads import resolve_workers; print(resolve_workers(None))"


def test_threadpoolctl_limit_counts():
    with threadpool_limits(1, "openmp"):
        assert resolve_workers(None) == 1
        assert resolve_workers(3) == (3 if _kernels.cpu.OPENMP else 1)


@pytest.mark.skipif(not sysconfig.get_config_var("Py_GIL_DISABLED"), reason="this Python has a GIL")
def test_no_kernel_turns_the_gil_on():
    code = """
import importlib, pkgutil, sys
from skcolorspec import _kernels
names = [module.name for module in pkgutil.iter_modules(_kernels.__path__)]
built = [name for name in names if name.endswith(_kernels.level.replace("-", "_"))]
for name in built:
    importlib.import_module(f"skcolorspec._kernels.{name}")
print(len(built) > 20, sys._is_gil_enabled())
"""
    assert run_python("-c", code).stdout == "True False\n"


def test_environment_counts():
    assert run_python("-c", COUNT, env=os.environ | {"OMP_NUM_THREADS": "1"}).stdout == "1\n"


@pytest.mark.skipif(not hasattr(os, "sched_setaffinity"), reason="needs CPU affinity")
def test_affinity_set_after_import_counts():
    pin = "import os, skcolorspec._kernels; os.sched_setaffinity(0, [min(os.sched_getaffinity(0))])"
    assert run_python("-c", f"{pin}; {COUNT}").stdout == "1\n"


@pytest.mark.parametrize(
    ("membership", "files", "expected"),
    [
        ("0::/a/b", {"a/b/cpu.max": "max 100000", "a/cpu.max": "250000 100000"}, 3),
        ("0::/", {"cpu.max": "50000 100000"}, 1),
        (
            "1:cpu,cpuacct:/x",
            {"cpu,cpuacct/cpu.cfs_quota_us": "2\n", "cpu,cpuacct/cpu.cfs_period_us": "1"},
            2,
        ),
        ("1:cpu:/", {"cpu/cpu.cfs_quota_us": "-1\n", "cpu/cpu.cfs_period_us": "100000"}, 256),
    ],
)
def test_cgroup_quota(tmp_path, membership, files, expected):
    for name, text in (files | {"membership": membership}).items():
        (tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
        (tmp_path / name).write_text(text)
    assert _cgroup_cpus(tmp_path, tmp_path / "membership") == expected


@pytest.mark.skipif(not hasattr(os, "fork"), reason="needs fork")
def test_forked_child_does_not_hang():
    code = """
import os, signal, numpy as np
from skcolorspec.color import luminance
image = np.ones((500, 500, 3))
luminance(image, workers=2)
if os.fork() == 0:
    signal.alarm(20)
    os._exit(int(luminance(image, workers=2).min() != 1))
print(os.wait()[1])
"""
    assert run_python("-c", code).stdout == "0\n"


@pytest.mark.skipif(not _kernels.cpu.OPENMP, reason="needs OpenMP")
def test_a_forked_child_warns_only_of_threads_that_were_asked_for(monkeypatch):
    monkeypatch.setattr(_forks, "forked", True)
    assert resolve_workers(None) == resolve_workers(1) == 1
    with pytest.warns(RuntimeWarning, match="`workers` is 3, but a forked") as caught:
        dehaze(data.coffee()[:40], workers=3)
    assert [warning.filename for warning in caught] == [__file__]


@pytest.mark.skipif(not ctypes.util.find_library("gomp"), reason="needs GCC's OpenMP")
def test_child_forked_before_the_first_call_does_not_hang():
    code = """
import ctypes, ctypes.util, os, signal, numpy as np, skcolorspec
body = ctypes.CFUNCTYPE(None, ctypes.c_void_p)(lambda _: None)
ctypes.CDLL(ctypes.util.find_library("gomp")).GOMP_parallel(body, None, 2, 0)  # another library
if os.fork() == 0:
    signal.alarm(20)
    os._exit(int(skcolorspec.color.luminance(np.ones((600, 600, 3)), workers=2).min() != 1))
print(os.wait()[1])
"""
    assert run_python("-W", "ignore", "-c", code).stdout == "0\n"
