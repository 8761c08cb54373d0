"""A lesson's checks accept the solutions, but not the starting code or a constant."""

import ast
import re
import textwrap
from pathlib import Path

import matplotlib.pyplot as plt
import numpy as np
import pytest

DOC = Path(__file__).parents[1] / "doc"
LESSONS = sorted(DOC.glob("course/plot_*.py"))
PAGES = LESSONS + sorted(DOC.glob("examples/*/plot_*.py"))


@pytest.mark.parametrize("path", LESSONS, ids=lambda path: path.stem)
def test_a_lesson_and_its_solutions(path, capsys, monkeypatch):
    plt.switch_backend("agg")
    monkeypatch.setattr(plt, "show", lambda: plt.close("all"))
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

        (_, *cases), options = eval(check, names | {"check": lambda *a, **k: (a, k)})
        for *_, constant in cases:
            names["check"](lambda *_, answer=constant: answer, *cases, **options)
        assert capsys.readouterr().out.count("Not yet.") == len(cases) >= 3, check

    def double(pair, factor):
        return pair * factor

    names["check"](double, (1, 2, 2), (np.array([1.5, 2]), 2, [3, 5]), (2, 2, 4))
    assert capsys.readouterr().out.splitlines() == [
        "Not yet. Case 2 of 3 fails:",
        "  pair: [1.5 2. ], of shape (2,)",
        "  factor: 2",
        "  your answer: [3. 4.], of shape (2,)",
        "  right answer: [3. 5.], of shape (2,)",
    ]


@pytest.mark.parametrize("path", PAGES, ids=lambda path: path.stem)
def test_a_page_names_its_sources(path):
    assert "# Sources\n# -------\n#\n# - " in path.read_text("utf-8")


@pytest.mark.parametrize("path", PAGES, ids=lambda path: path.stem)
def test_no_cell_ends_in_an_object_that_a_notebook_would_print(path):
    first, *cells = path.read_text("utf-8").split("\n# %%\n")
    for body in [ast.parse(first).body[1:], *(ast.parse(cell).body for cell in cells)]:
        if body and isinstance(body[-1], ast.Expr):
            assert re.match(r"(print|check|measure|show|plt\.show)\(", ast.unparse(body[-1]))
