"""Read the tables of the benchmarks. A measured figure stands once, in one of them."""

import re
from pathlib import Path


def table(folder, title):
    """Return the rows of the first table that has these words in its title, as dictionaries."""
    text = "".join(Path(folder, page).read_text("utf-8") for page in ("speed.rst", "quality.rst"))
    pattern = rf"csv-table:: .*{re.escape(title)}.*\n(?:   :.*\n)+\n((?:   .*\n)+)"
    lines = re.search(pattern, text)[1].splitlines()
    header, *rows = ([cell.strip() for cell in line.split("|")] for line in lines)
    return [dict(zip(header, cells, strict=True)) for cells in rows]


def row(folder, title, name):
    """Return the row of that table whose first cell is `name`."""
    return {next(iter(cells.values())): cells for cells in table(folder, title)}[name]
