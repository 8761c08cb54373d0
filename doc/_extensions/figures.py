"""A measured figure stands once, in a table of the benchmarks. Charts and quotes read it there."""

import re
from pathlib import Path

from docutils import nodes
from matplotlib.figure import Figure

OURS, PEER, MISSED = "#1f77b4", "#b0b7bf", "#e08a3c"


def table(folder, title):
    """Return the rows of the first table that has these words in its title, as dictionaries."""
    text = "".join(Path(folder, page).read_text("utf-8") for page in ("speed.rst", "quality.rst"))
    pattern = rf"csv-table:: .*{re.escape(title)}.*\n(?:   :.*\n)+\n((?:   .*\n)+)"
    lines = re.search(pattern, text)[1].splitlines()
    header, *rows = ([cell.strip() for cell in line.split("|")] for line in lines)
    return [dict(zip(header, row, strict=True)) for row in rows]


def _measured(_role, _raw, text, _line, inliner):
    """Quote the cell that "title; first cell of its row; column" names."""
    title, name, column = (part.strip() for part in text.split(";"))
    rows = table(inliner.document.settings.env.srcdir, title)
    return [nodes.Text(next(row[column] for row in rows if next(iter(row.values())) == name))], []


def _speed(ax, folder):
    rows = table(folder, "Beside OpenCV")
    ratios = [float(row["times as fast"].split()[0]) for row in rows]
    colors = [MISSED if "miss" in row["times as fast"] else OURS for row in rows]
    bars = ax.barh(range(len(rows)), [r - 1 for r in ratios], left=1, color=colors)
    ax.bar_label(bars, [f"{ratio:.2g}×" for ratio in ratios], padding=3)
    ax.set_yticks(range(len(rows)), [f"{row['call']}, against {row['peer']}" for row in rows])
    ax.axvline(1, color="black", linewidth=1)
    ax.set(xscale="log", xlim=(0.1, 60), xlabel="times as fast as OpenCV; orange misses our target")
    ax.set_xticks([0.1, 0.3, 1, 3, 10, 30], ["0.1", "0.3", "1", "3", "10", "30"])


def _quality(ax, folder):
    rows = table(folder, "held-out half of each set")
    for shift, column, color in ((-0.2, "auto", OURS), (0.2, "peer", PEER)):
        gains = [float(row[column]) - float(row["input"]) for row in rows]
        label = "skcolorspec, with no settings" if column == "auto" else "the peer, at its best"
        bars = ax.barh([k + shift for k in range(len(rows))], gains, 0.4, color=color, label=label)
        ax.bar_label(bars, fmt="%.1f", padding=3)
    ax.set_yticks(range(len(rows)), [row["set; peer"].replace("; ", ", against ") for row in rows])
    ax.set(xlabel="gain in PSNR over the input, in dB")
    ax.legend(frameon=False, loc="center right")


def _draw(app):
    (folder := Path(app.srcdir, "auto_charts")).mkdir(exist_ok=True)
    for name, draw, height in (("speed", _speed, 5.6), ("quality", _quality, 3.4)):
        figure = Figure(figsize=(10, height), layout="constrained")
        draw(ax := figure.subplots(), app.srcdir)
        ax.invert_yaxis()
        ax.spines[["top", "right"]].set_visible(False)
        figure.savefig(folder / f"{name}.png", dpi=130)


def setup(app):
    app.add_role("measured", _measured)
    app.connect("builder-inited", _draw)
    return {"parallel_read_safe": True}
