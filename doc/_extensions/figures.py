"""Charts and quotes of the measured figures, which are read from their tables."""

from pathlib import Path

from docutils import nodes
from matplotlib.figure import Figure
from measured import row, table

OURS, PEER = "#1f77b4", "#b0b7bf"


def _measured(_role, _raw, text, _line, inliner):
    """Quote the cell that "title; first cell of its row; column" names."""
    title, name, column = (part.strip() for part in text.split(";"))
    return [nodes.Text(row(inliner.document.settings.env.srcdir, title, name)[column])], []


def _speed(ax, folder):
    rows = table(folder, "Beside OpenCV")
    ratios = [float(cells["times as fast, worst"]) for cells in rows]
    bars = ax.barh(range(len(rows)), [ratio - 1 for ratio in ratios], left=1, color=OURS)
    ax.bar_label(bars, [f"{ratio:.2g}×" for ratio in ratios], padding=3)
    names = [f"{cells['call']}, against {cells['in OpenCV']}" for cells in rows]
    ax.set_yticks(range(len(rows)), names)
    ax.axvline(1, color="black", linewidth=1)
    ax.set(xscale="log", xlim=(0.01, 30), xlabel="times as fast as OpenCV, on the worst picture")
    ax.set_xticks([0.03, 0.1, 0.3, 1, 3, 10], ["0.03", "0.1", "0.3", "1", "3", "10"])


def _quality(ax, folder):
    rows = table(folder, "held-out half of each set")
    for shift, column, color in ((-0.2, "auto", OURS), (0.2, "peer", PEER)):
        gains = [float(cells[column]) - float(cells["input"]) for cells in rows]
        label = "skcolorspec, with no settings" if column == "auto" else "the peer, at its best"
        bars = ax.barh([k + shift for k in range(len(rows))], gains, 0.4, color=color, label=label)
        ax.bar_label(bars, fmt="%.1f", padding=3)
    names = [cells["set; peer"].replace("; ", ", against ") for cells in rows]
    ax.set_yticks(range(len(rows)), names)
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
