"""What a type checker and `help` tell a user."""

import ast
import inspect
import pydoc
import re
from importlib.resources import files

import pytest
import skimage

import skcolorspec
from skcolorspec import color, exposure

from support import own_names, run_python

# mypy must report an error on each line that names one, and on no other.
SCRIPT = """
from functools import partial
from typing import Any, assert_type

import dask.array as da
import numpy as np
from numpy.typing import NDArray

import skcolorspec
from skcolorspec import Pipeline, color, compat, enhance, exposure, metrics, restoration
from skcolorspec.color import rgb2gray, rgb2grey  # attr-defined

Array = NDArray[Any]


def use(photo: NDArray[np.uint8], lazy: da.Array) -> None:
    color.white_balanse(photo)  # attr-defined
    exposure.histogramm(photo)  # attr-defined
    compat.color.white_balance(photo)  # attr-defined
    skcolorspec.enhanse(photo)  # attr-defined
    color.rgb2lab(photo, iluminant="D50")  # call-arg
    color.white_balance(photo, strenght=0.5)  # call-overload
    restoration.dehaze(photo, method="darkchannel")  # call-overload
    compat.exposure.adjust_gamma(photo, workers=1)  # call-arg

    assert_type(color.rgb2lab(photo), Array)
    assert_type(rgb2gray(photo), Array)
    assert_type(color.lab2rgb(lab=[50, 0, 0]), Array)
    assert_type(exposure.is_low_contrast(photo), bool)
    assert_type(compat.exposure.equalize_hist(photo), Array)
    assert_type(compat.color.rgb2hsv(photo), Array)
    assert_type(restoration.dehaze(photo), Array)
    _, transmission = restoration.dehaze(photo, return_transmission=True)
    assert_type(transmission, Array)

    repair = Pipeline(restoration.dehaze, partial(exposure.adjust_gamma, gamma=0.9))
    assert_type(repair(photo), Array)
    assert_type(repair(lazy, workers=1), da.Array)
    assert_type(enhance(lazy), da.Array)
    assert_type(restoration.dehaze(lazy), da.Array)
    assert_type(color.specify_luminance(lazy, 0.5), da.Array)
    assert_type(exposure.match_histograms(lazy, photo), da.Array)
    assert_type(metrics.hue_error(lazy, lazy), da.Array)
"""


def test_mypy_on_a_users_script(tmp_path):
    (tmp_path / "skcolorspec").symlink_to(files(skcolorspec).joinpath("__init__.py").parent)
    (tmp_path / "script.py").write_text(SCRIPT)
    done = run_python("-Im", "mypy", "--follow-imports=silent", "script.py", cwd=tmp_path)
    found = re.findall(r"(?m)^script.py:(\d+): error: .*\[([\w-]+)\]$", done.stdout)
    lines = enumerate(SCRIPT.splitlines(), 1)
    wanted = [(str(number), line.partition("  # ")[2]) for number, line in lines if "  # " in line]
    assert found == wanted, done.stdout + done.stderr


@pytest.mark.parametrize(("ours", "theirs"), [(color, skimage.color), (exposure, skimage.exposure)])
def test_the_declared_names_and_parameters_are_scikit_images(ours, theirs):
    stub = ast.parse(files(ours).joinpath("_scikit_image.pyi").read_bytes())
    functions = [node for node in stub.body if isinstance(node, ast.FunctionDef)]
    constants = [node.target.id for node in stub.body if isinstance(node, ast.AnnAssign)]
    declared = {*constants, *(node.name for node in functions)}
    assert declared == set(theirs.__all__) - set(own_names(ours))
    for node in functions:
        for argument in (*node.args.args, *node.args.kwonlyargs):
            argument.annotation = None
        written = inspect.signature(eval(f"lambda {ast.unparse(node.args)}: 0"))
        assert written == inspect.signature(getattr(theirs, node.name))


@pytest.mark.parametrize("package", ["color", "exposure", "restoration", "metrics", "io", "video"])
def test_help_shows_a_short_signature(package):
    for name in own_names(module := getattr(skcolorspec, package)):
        shown = pydoc.plain(pydoc.render_doc(getattr(module, name)))
        assert not re.search(r"numpy\._typing|collections\.abc|typing\.", shown), name
