"""Run scikit-image's own tests and examples of `color` and `exposure` on `skcolorspec.compat`.

    python tools/try_drop_in.py SDIST.tar.gz

Only their imports are changed. The tests that fail must be just those that the manual lists.
"""

import ast
import os
import re
import subprocess
import sys
import tarfile
import tempfile
from pathlib import Path
from xml.etree import ElementTree

from skcolorspec import compat

MANUAL = Path(__file__).parents[1] / "doc/scikit_image.rst"
# Two examples download a volume. A stack of a photo that comes with scikit-image stands in.
EXAMPLE = """
import runpy, sys, numpy as np, skimage.data as data
volume = np.stack([np.roll(data.camera()[::2, ::2], k, 0) for k in range(60)]) * np.uint16(180)
data.brain, data.cells3d = lambda: volume[:10], lambda: np.stack([volume, volume], 1)
runpy.run_path(sys.argv[1], run_name="__main__")
"""


def new_home(module: str, name: str) -> str:
    """Return the module from which a user of `compat` imports this name."""
    _, *parts = module.split(".")
    if not parts:
        return "skcolorspec.compat" if name in compat.__all__ else module
    if parts == ["color", "adapt_rgb"]:
        return "skcolorspec.compat.color.adapt_rgb"
    is_offered = parts[0] in compat.__all__ and name in dir(getattr(compat, parts[0]))
    return f"skcolorspec.compat.{parts[0]}" if is_offered else module


class ChangeImports(ast.NodeTransformer):
    def visit_ImportFrom(self, node: ast.ImportFrom) -> list[ast.ImportFrom]:
        module = node.module or ""
        if module.partition(".")[0] != "skimage":
            return [node]
        return [ast.ImportFrom(new_home(module, alias.name), [alias], 0) for alias in node.names]


def change_imports(path: Path) -> None:
    path.write_text(ast.unparse(ChangeImports().visit(ast.parse(path.read_bytes()))), "utf-8")


def failing_tests(root: Path) -> set[str]:
    tests = root / "tests/skimage"
    folders = [tests / name for name in compat.__all__]
    for path in (path for folder in folders for path in folder.glob("test_*.py")):
        change_imports(path)
    options = ["-q", "--tb=line", "-c", os.devnull, f"--confcutdir={tests}", "--junitxml=run.xml"]
    subprocess.run([sys.executable, "-Im", "pytest", *options, *folders], cwd=root)
    return {
        case.attrib["name"].partition("[")[0]
        for case in ElementTree.parse(root / "run.xml").iter("testcase")
        if case.find("failure") is not None or case.find("error") is not None
    }


def failing_examples(root: Path) -> list[str]:
    gallery, failing = root / "doc/examples", []
    for path in [*gallery.glob("color_exposure/*.py"), gallery / "features_detection/plot_hog.py"]:
        change_imports(path)
        command = [sys.executable, "-I", "-c", EXAMPLE, str(path)]
        status = subprocess.run(command, env=os.environ | {"MPLBACKEND": "agg"}).returncode
        print(path.name, "fails" if status else "runs")
        failing += [path.name] * bool(status)
    return failing


def main(sdist: str) -> None:
    with tempfile.TemporaryDirectory() as folder, tarfile.open(sdist) as archive:
        archive.extractall(folder, filter="data")
        (root,) = Path(folder).iterdir()
        tests, examples = failing_tests(root), failing_examples(root)
    listed = set(re.findall(r"``(test_\w+)``", MANUAL.read_text("utf-8")))
    faults = {
        "These tests fail, and the manual does not list them": tests - listed,
        "The manual lists these tests, and they do not fail": listed - tests,
        "These examples fail": examples,
    }
    if text := "\n".join(f"{what}: {sorted(names)}" for what, names in faults.items() if names):
        sys.exit(text)


if __name__ == "__main__":
    main(sys.argv[1])
