"""The public interface: its signatures and flags are pinned, and its examples run."""

import argparse
import doctest
import inspect
import re
from pathlib import Path

import pytest

import skcolorspec
from skcolorspec.cli._parser import build_parser

from support import own_names, run_python

ROOT = Path(__file__).parents[2]
PACKAGES = ["color", "exposure", "restoration", "metrics", "io", "video", "studio", "reference"]
PACKAGES += ["differentiable"]
TOP_LEVEL = ["accelerate", "show_config", "Pipeline", "suggest", "enhance", "map_images"]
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
    for name in ("__call__", "fit", "to_lut", "save", "load"):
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
    released = (ROOT / "tests/contract/public_interface.txt").read_text("utf-8").splitlines()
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
    assert failed == 0
    assert attempted > 0


@pytest.mark.parametrize(
    "page",
    [
        "start",
        "enhance",
        "pixels",
        "scikit_image",
        "stacks",
        "large",
        "video",
        "pipelines",
        "measuring",
    ],
)
def test_examples_in_the_manual_run(page):
    failed, attempted = doctest.testfile(str(ROOT / f"doc/{page}.rst"), False, encoding="utf-8")
    assert failed == 0
    assert attempted > 0


CONTRIBUTED = """
import sys, types
import dask.array as da, numpy as np
from skimage import data
from skcolorspec import Pipeline, _operations, io, video

module = sys.modules["skcolorspec.color._gray_world"] = types.ModuleType("_gray_world")
exec(sys.argv[1], vars(module))
_operations.OPERATIONS["gray-world"] = eval(sys.argv[2], vars(_operations))
from skcolorspec.cli import main
from skcolorspec.studio._steps import StepCard, described_tools

photo = data.coffee()[::4, ::4] // 2
assert np.ptp(module.gray_world(photo).mean(axis=(0, 1))) < 1
io.imsave("a.png", photo)
assert not main("gray-world a.png -o b.png --strength 0.5 --save-recipe r.json".split())
(control,) = described_tools()[-1]["controls"]
card = StepCard.new("gray-world", False).with_value(control["keyword"], 0.5)
assert Pipeline(card.step()) == (recipe := Pipeline.load("r.json"))
(frame,) = video.correct_frames([photo], recipe)
for result in (io.imread("b.png"), recipe(da.from_array(photo, 60)).compute(), frame):
    assert np.abs(result - module.gray_world(photo, strength=0.5).astype(int)).max() <= 1
"""


def test_one_file_and_one_row_make_a_command_a_recipe_step_and_a_control(tmp_path):
    guide = (ROOT / "CONTRIBUTING.md").read_text("utf-8")
    file, row = re.findall(r"```python\n(.*?)```", guide, re.S)
    done = run_python("-c", CONTRIBUTED, file, row, cwd=tmp_path)
    assert done.returncode == 0
    assert done.stderr == ""
