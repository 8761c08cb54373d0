"""`accelerate` puts our functions into scikit-image, and takes them out again."""

import functools
import inspect
import pickle
import pydoc
import sys
import types
import warnings

import numpy as np
import pytest
import skimage as ski
from numpy.testing import assert_array_equal
from threadpoolctl import threadpool_limits

import skcolorspec
from skcolorspec import _kernels, accelerate, compat
from skcolorspec._accelerated.catalogue import CATALOGUE

from support import run_python
from support.originals import accelerated

PHOTO = ski.data.astronaut()


@pytest.fixture(autouse=True)
def _undo():
    yield
    accelerate(False)


def public_functions():
    return {name: getattr(getattr(ski, e.package), name) for name, e in CATALOGUE.items()}


def is_ours(function):
    return "accelerated by skcolorspec" in repr(function)


def test_twice_is_harmless_and_false_undoes_it():
    before = public_functions()
    homes = [function.__module__ for function in before.values()]
    accelerate(False)
    for _ in range(2):
        accelerate()
        assert {name: function.original for name, function in public_functions().items()} == before
    accelerate(False)
    assert public_functions() == before
    assert [function.__module__ for function in before.values()] == homes


def test_importing_us_replaces_nothing():
    code = """
import skimage, skcolorspec, skcolorspec.compat
skcolorspec.accelerate, skcolorspec.color.rgb2lab, skcolorspec.compat.color.rgb2hsv
print(type(skimage.color.rgb2lab).__name__, type(skimage.color.rgb2hsv).__name__)
"""
    assert run_python("-c", code).stdout == "function function\n"


@pytest.mark.parametrize("when", ["before", "after"])
def test_slic_and_other_libraries_gain_whenever_they_were_imported(when):
    imports = "from skimage.segmentation import slic; from skimage.color import rgb2gray"
    code = f"""
import inspect, skcolorspec
{imports if when == "before" else ""}
skcolorspec.accelerate()
{imports if when == "after" else ""}
for _ in range(2):
    held = inspect.unwrap(slic).__globals__["rgb2lab"], rgb2gray
    print(*("accelerated" in repr(function) for function in held))
    skcolorspec.accelerate(False)
"""
    assert run_python("-c", code).stdout == "True True\nFalse False\n"


def test_slic_gives_the_same_segments():
    wanted = ski.segmentation.slic(PHOTO[::2, ::2])
    accelerate()
    assert_array_equal(ski.segmentation.slic(PHOTO[::2, ::2]), wanted)


def test_undoing_leaves_what_came_from_compat(monkeypatch):
    accelerate()
    monkeypatch.setitem(sys.modules, "script", script := types.ModuleType("script"))
    script.rgb2lab = compat.color.rgb2lab
    accelerate(False)
    assert is_ours(script.rgb2lab)


def test_they_look_like_the_originals():
    accelerate()
    for name, function in public_functions().items():
        assert function.__name__ == name
        assert function.__doc__ == function.original.__doc__
        assert inspect.signature(function) == inspect.signature(function.original)
        assert f"{name}(" in pydoc.plain(pydoc.render_doc(function))


def test_they_pickle_and_so_do_originals_that_a_program_still_holds():
    held = functools.partial(ski.color.rgb2lab)
    accelerate()
    for function in (*public_functions().values(), compat.color.rgb2lab, held.func):
        assert pickle.loads(pickle.dumps(function)) is function
    code = f"import pickle; print(*pickle.loads({pickle.dumps([ski.color.rgb2lab, held.func])!r}))"
    printed = run_python("-c", code).stdout
    assert printed.startswith("<function rgb2lab, accelerated by skcolorspec> <function rgb2lab at")


def test_a_name_that_is_first_used_after_the_call_has_its_usual_module():
    code = "import skcolorspec as s; s.accelerate(); print(s.color.rgb2lab.__module__)"
    assert run_python("-c", code).stdout.split() == [ski.color.rgb2lab.__module__]


@pytest.mark.parametrize("finder", ["stand_in", "replacement"])
def test_stored_pickles_open(finder):
    stored = f"cskcolorspec._accelerated.stand_ins\n{finder}\n(Vcolor\nVrgb2hsv\ntR.".encode()
    assert pickle.loads(stored).original is ski.color.rgb2hsv
    assert pickle.loads(b"cskcolorspec._accelerated.originals\nrgb2hsv\n.") is ski.color.rgb2hsv


def test_an_untested_release_that_agrees_is_accelerated(monkeypatch):
    monkeypatch.setattr(ski, "__version__", "0.99.0")
    accelerate()
    assert [name for name, function in public_functions().items() if not is_ours(function)] == []


def test_an_untested_release_keeps_what_it_has_changed(monkeypatch):
    old = types.SimpleNamespace(**public_functions())

    def rgb2gray(rgb, *, channel_axis=-1):
        return old.rgb2gray(rgb) * (1 + 1e-6)

    def rgb2hsv(rgb, *, channel_axis=-1, degrees=False):
        return old.rgb2hsv(rgb)

    def rgb2xyz(rgb, *, channel_axis=-1):
        return old.rgb2xyz(rgb).astype(np.float64)

    def rgb2yiq(rgb, *, channel_axis=-1):
        warnings.warn("This will go.", FutureWarning, stacklevel=2)
        return old.rgb2yiq(rgb)

    changed = {function.__name__: function for function in (rgb2gray, rgb2hsv, rgb2xyz, rgb2yiq)}
    monkeypatch.setattr(ski, "__version__", "0.99.0")
    for name, function in changed.items():
        monkeypatch.setattr(ski.color, name, function)
    accelerate()
    assert {name: getattr(ski.color, name) for name in changed} == changed
    assert is_ours(ski.color.rgb2lab)


def test_our_modules_and_compat_hand_on_to_them():
    for name, entry in CATALOGUE.items():
        for package in (skcolorspec, compat):
            function = getattr(getattr(package, entry.package, None), name, None)
            if function is not None and not function.__module__.startswith("skcolorspec"):
                assert function is accelerated(name)


def test_a_grey_image_in_compat_runs_on_the_kernels(monkeypatch):
    monkeypatch.setattr(np, "interp", None)  # scikit-image's route needs it
    assert compat.exposure.equalize_hist(PHOTO[..., 0]).max() == 1


@pytest.mark.parametrize("name", CATALOGUE)
def test_they_obey_the_thread_limit_and_their_result_does_not_depend_on_it(name, monkeypatch):
    arguments = [
        np.tile(value, (32, 24, 1)[: value.ndim]) if np.size(value) > 99 else value
        for value in CATALOGUE[name].calls[0]
    ]
    wanted, run, counts = accelerated(name)(*arguments), _kernels.stream.run, [1]
    monkeypatch.setattr(_kernels.stream, "run", lambda *a: counts.append(a[-1]) or run(*a))
    with threadpool_limits(1, "openmp"):
        assert_array_equal(accelerated(name)(*arguments), wanted)
    assert max(counts) == 1


def test_a_wrong_argument_is_refused():
    with pytest.raises(TypeError, match="`enable` is 'off'"):
        accelerate("off")
