"""The public interface: its signatures and flags are pinned, and its examples run."""

import argparse
import doctest
import inspect
import re
from pathlib import Path

import dask.array as da
import numpy as np
import pytest
from skimage import data

import skcolorspec
from skcolorspec.cli._parser import build_parser

from support import own_names

ROOT = Path(__file__).parents[1]
PACKAGES = ["color", "exposure", "restoration", "metrics", "io", "video", "studio", "reference"]
TOP_LEVEL = ["show_config", "Pipeline", "suggest", "enhance"]
FUNCTIONS = {name: getattr(skcolorspec, name) for name in TOP_LEVEL} | {
    f"{package}.{name}": getattr(getattr(skcolorspec, package), name)
    for package in PACKAGES
    for name in own_names(getattr(skcolorspec, package))
}


def bare_signature(function):
    parameters = inspect.signature(function).parameters.values()
    return inspect.Signature([p.replace(annotation=p.empty) for p in parameters])


def describe_interface():
    for name, function in FUNCTIONS.items():
        yield f"{name}{bare_signature(function)}"
    for name in ("__call__", "to_lut", "save", "load"):
        yield f"Pipeline.{name}{bare_signature(getattr(skcolorspec.Pipeline, name))}"
    (commands,) = (a for a in build_parser()._actions if isinstance(a, argparse._SubParsersAction))
    for command, parser in commands.choices.items():
        flags = []
        for action in parser._actions[1:]:
            choices = f"={','.join(action.choices)}" if action.choices else ""
            count = f"[{action.nargs}]" if action.nargs else ""
            flags.append(("/".join(action.option_strings) or action.metavar) + choices + count)
        yield f"skcolorspec {command} {' '.join(sorted(flags))}"


def test_signatures_and_flags_are_as_released():
    released = (ROOT / "tests/public_interface.txt").read_text("utf-8").splitlines()
    assert sorted(describe_interface()) == sorted(released)


@pytest.mark.parametrize("name", FUNCTIONS)
def test_docstring_covers_every_parameter_and_its_example_runs(name):
    text = inspect.getdoc(FUNCTIONS[name])
    headings = [line.split(" : ")[0] for line in text.splitlines() if not line.startswith(" ")]
    documented = {word.strip("*") for heading in headings for word in heading.split(", ")}
    assert set(inspect.signature(FUNCTIONS[name]).parameters) <= documented
    assert f"{name.split('.')[-1]}\n" in (ROOT / "doc/api.rst").read_text("utf-8")
    example = doctest.DocTestParser().get_doctest(text, {}, name, None, 0)
    failed, attempted = doctest.DocTestRunner(optionflags=doctest.ELLIPSIS).run(example)
    assert (failed, attempted > 0) == (0, True)


@pytest.mark.parametrize(
    "page", ["start", "enhance", "pixels", "scikit_image", "large", "video", "pipelines"]
)
def test_examples_in_the_manual_run(page):
    failed, attempted = doctest.testfile(str(ROOT / f"doc/{page}.rst"), False, encoding="utf-8")
    assert (failed, attempted > 0) == (0, True)


def test_the_worked_example_of_a_correction_is_a_whole_method():
    (code,) = re.findall(
        r"```python\n(.*?)```", (ROOT / "CONTRIBUTING.md").read_text("utf-8"), re.S
    )
    exec(code, names := {})
    gray_world, photo = names["gray_world"], data.coffee()[::4, ::4] // 2
    assert len(code.splitlines()) < 40
    assert np.ptp((result := gray_world(photo)).mean(axis=(0, 1))) < 1
    assert (gray_world(da.from_array(photo, 60)).compute() == result).all()
    (frame,) = skcolorspec.video.correct_frames([photo], skcolorspec.Pipeline(gray_world))
    assert np.abs(frame - result.astype(int)).max() <= 1
