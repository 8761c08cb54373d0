"""Fold a lesson's solutions away, on its page and in its notebook, and fill the gallery's cards."""

import json
import re
import textwrap
from pathlib import Path

from docutils import nodes
from docutils.parsers.rst import Directive
from PIL import Image, ImageOps

OPEN, CLOSE = "<details><summary>Solution</summary>", "</details>"
CARD = 560, 360
AFTER_THE_GALLERY = 900


class Solution(Directive):
    has_content = True

    def run(self):
        code = "\n".join(self.content)
        listing = nodes.literal_block(code, code, language="python")
        return [nodes.raw("", OPEN, format="html"), listing, nodes.raw("", CLOSE, format="html")]


def _folded(found):
    return f"{OPEN}\n\n```python\n{textwrap.dedent(found[1]).strip()}\n```\n\n{CLOSE}\n"


def _fold_in_notebooks(app):
    for path in Path(app.srcdir).glob("auto_course/*.ipynb"):
        notebook = json.loads(path.read_text("utf-8"))
        for cell in notebook["cells"]:
            if cell["cell_type"] == "markdown":
                text = "".join(cell["source"])
                cell["source"] = [re.sub(r"\.\. solution::\n((?:\n|  .*)+)", _folded, text)]
        path.write_text(json.dumps(notebook, indent=1), "utf-8")


def _fill_cards(app):
    """The gallery pads each figure to one shape. Cut it to that shape instead."""
    for path in Path(app.srcdir).glob("auto_*/**/thumb/*.png"):
        with Image.open(path) as thumbnail:
            filled = ImageOps.fit(thumbnail.crop(thumbnail.getbbox()), CARD, centering=(1, 0.5))
        filled.save(path)


def setup(app):
    app.add_directive("solution", Solution)
    app.connect("builder-inited", _fold_in_notebooks, priority=AFTER_THE_GALLERY)
    app.connect("builder-inited", _fill_cards, priority=AFTER_THE_GALLERY)
    return {"parallel_read_safe": True}
