"""The package leaves other libraries as it finds them, and its source keeps its own rules."""

import ast
import io
import logging
import re
import shutil
from collections import Counter
from pathlib import Path

import imagecodecs
import numpy as np
import pytest

from skcolorspec import restoration
from skcolorspec.io import imread, imsave
from skcolorspec.io._codecs.jxl_profile import decoded_profile

from support import run_python

ROOT = Path(__file__).parents[2]
SOURCES = [path.read_text(encoding="utf-8") for path in (ROOT / "skcolorspec").rglob("*.py")]


def test_no_private_module_of_a_dependency_is_used():
    private = r"\b(dask|distributed|imagecodecs|skimage|scipy|numpy)(\.\w+)*\._[a-z]"
    assert not [found[0] for source in SOURCES if (found := re.search(private, source))]


def test_no_two_classes_share_a_name():
    nodes = (node for source in SOURCES for node in ast.walk(ast.parse(source)))
    names = Counter(node.name for node in nodes if isinstance(node, ast.ClassDef))
    assert names.most_common(1)[0][1] == 1


def test_a_profile_that_libjxl_cannot_be_asked_for_is_unknown(monkeypatch):
    content = imagecodecs.jpegxl_encode(np.zeros((4, 4, 3), np.uint8))
    monkeypatch.setattr(imagecodecs, "jpegxl_decode", len)
    assert decoded_profile(content) is None


def test_no_handler_is_added_to_a_logger(tmp_path):
    imsave(tmp_path / "a.tif", np.zeros((4, 4, 3), np.uint8))
    imread(io.BytesIO((tmp_path / "a.tif").read_bytes()))
    assert [logging.getLogger(name).handlers for name in ("tifffile", "imagecodecs")] == [[], []]


def test_kernels_built_from_other_sources_are_not_borrowed(tmp_path):
    shutil.copytree(ROOT / "skcolorspec", tmp_path / "skcolorspec")
    with (tmp_path / "skcolorspec/_kernels/methods/tone.pyx").open("a") as file:
        file.write("# changed\n")
    # An editable install has a finder of its own, which would not let the copy shadow it.
    code = "import sys; sys.meta_path[:] = [f for f in sys.meta_path if 'Meson' not in repr(f)]"
    result = run_python("-c", f"{code}; import skcolorspec._kernels", cwd=tmp_path)
    assert "built from other sources" in result.stderr


@pytest.mark.parametrize(
    ("given", "remedy"), [(None, "Check"), ("a.jpg", "imread"), (Path("a.jpg"), "imread")]
)
def test_what_is_no_array_is_called_that(given, remedy):
    with pytest.raises(TypeError, match=f"`image` is .*an array is wanted.*{remedy}"):
        restoration.dehaze(given)


@pytest.mark.parametrize("weights", sorted(ROOT.glob("skcolorspec/**/*.np[yz]")), ids=str)
def test_weights_have_a_note_of_how_they_were_made(weights):
    note = weights.with_suffix(".txt").read_text("utf-8")
    (script,) = re.findall(r"Photos: .*Seed: .*Command: python -m ([\w.]+)", note, re.S)
    assert (ROOT / f"{script.replace('.', '/')}.py").is_file()
