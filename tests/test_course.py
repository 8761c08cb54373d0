"""Each lesson runs. Its checks refuse the starting code, and accept the solutions."""

import ast
import re
import textwrap
from pathlib import Path

import matplotlib.pyplot as plt
import pytest

LESSONS = sorted(Path(__file__).parents[1].glob("doc/course/plot_*.py"))


@pytest.mark.parametrize("path", LESSONS, ids=lambda path: path.stem)
def test_a_lesson_and_its_solutions(path, capsys):
    plt.switch_backend("agg")
    text = path.read_text("utf-8")
    solutions = re.findall(r"# \.\. solution::\n((?:#.*\n)+)", text)
    checks = [code for code in map(ast.unparse, ast.parse(text).body) if code.startswith("check(")]
    exec(text, names := {})
    plt.close("all")
    assert capsys.readouterr().out.count("Not yet.") == len(checks) >= 2
    for solution, check in zip(solutions, checks, strict=True):
        exec(textwrap.dedent(re.sub(r"(?m)^#", "", solution)), names)
        exec(check, names)
        assert capsys.readouterr().out == "Correct.\n", check
