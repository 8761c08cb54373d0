"""Fold a lesson's solutions away, on its page and in its notebook."""

import json
import re
import textwrap
from pathlib import Path

from docutils import nodes
from docutils.parsers.rst import Directive

OPEN, CLOSE = "<details><summary>Solution</summary>", "</details>"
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


def setup(app):
    app.add_directive("solution", Solution)
    app.connect("builder-inited", _fold_in_notebooks, priority=AFTER_THE_GALLERY)
    return {"parallel_read_safe": True}
