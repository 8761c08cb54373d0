"""``--report``: one HTML page that needs no other file, with each photo before and after."""

import base64
import hashlib
import io
from collections.abc import Iterator, Sequence
from html import escape
from importlib import resources
from pathlib import Path

import numpy as np
from PIL import Image

from .._core.stream import Array
from ..io._atomic import atomic_file
from ..io._formats import shown
from ..io._profiles import to_srgb
from ..io._samples import for_display
from ._files import make_folder
from ._outcome import Outcome, Previews, counted, start_text, step_counts, steps_text

# The previews of a report have about this many pixels in all, within these longer sides.
_PIXELS, _SIDES = 200e6, (200, 480)
_QUALITY, _COMPARED_SIDE = 70, 96
_CHANGES = (3, "slight"), (10, "clear"), (np.inf, "large")  # below each mean CIEDE2000


def preview_side(files: int) -> int:
    return int(np.clip(np.sqrt(_PIXELS / max(files, 1)), *_SIDES))


def _small(pixels: Array, side: int, profile: bytes | None) -> Image.Image:
    image = Image.fromarray(for_display(pixels))
    image.thumbnail((side, side))
    image = image.convert("RGB")
    return Image.fromarray(to_srgb(np.array(image), profile)) if profile else image


def _encoded(image: Image.Image) -> bytes:
    image.save(file := io.BytesIO(), "WEBP", quality=_QUALITY, method=2)
    return file.getvalue()


def _change(*pair: Image.Image) -> float:
    from skimage.color import deltaE_ciede2000, rgb2lab

    factor = -(-max(pair[0].size) // _COMPARED_SIDE)
    return float(deltaE_ciede2000(*(rgb2lab(image.reduce(factor)) for image in pair)).mean())


def previews_of(
    before: Array, after: Array | None, side: int, profile: bytes | None = None
) -> Previews:
    first = _small(before, side, profile)
    if after is None:
        return Previews(_encoded(first), None, first.size, 0.0)
    second = _small(after, side, profile)
    return Previews(_encoded(first), _encoded(second), first.size, _change(first, second))


def _asset(name: str) -> str:
    return (resources.files(__package__) / name).read_text("utf-8")


def _figure(caption: str, picture: bytes, previews: Previews) -> str:
    return (
        f'<figure><img alt="{caption}" width={previews.size[0]} height={previews.size[1]} '
        f'loading=lazy src="data:image/webp;base64,{base64.b64encode(picture).decode()}">'
        f"<figcaption>{caption}</figcaption></figure>"
    )


def _entry(outcome: Outcome, previews: Previews) -> Iterator[str]:
    yield f'<article data-steps="{" ".join(outcome.operations) or "none"}"><div>'
    yield _figure("before" if previews.after else "unchanged", previews.before, previews)
    if previews.after:
        yield _figure("after", previews.after, previews)
    yield f"</div><h3>{escape(shown(outcome.source))}</h3>"
    for found in outcome.findings:
        yield f"<p><code>{escape(steps_text(found))}</code>{start_text(found, outcome)}</p>"
        if found.steps:
            yield f"<p class=why>{escape('. '.join(found.reasons))}.</p>"
        if found.nearly:
            yield f"<p class=why>Nearly chosen: <code>{', '.join(found.nearly)}</code></p>"
    if previews.after:
        word = next(word for most, word in _CHANGES if previews.change < most)
        yield f"<p class=why>The change is {word} (<data>{previews.change:.1f}</data>).</p>"
    yield from (f"<p class=warning>{escape(warning)}</p>" for warning in outcome.warnings)
    yield "</article>\n"


def _page(outcomes: Sequence[Outcome], problems: Sequence[str], totals: str) -> Iterator[str]:
    script = _asset("report.js")
    digest = base64.b64encode(hashlib.sha256(script.encode()).digest()).decode()
    policy = "default-src 'none'; img-src data:; style-src 'unsafe-inline'"
    policy += f"; script-src 'sha256-{digest}'"
    yield (
        f"<!doctype html><html lang=en><meta charset=utf-8>"
        f'<meta http-equiv=Content-Security-Policy content="{policy}">'
        f'<meta name=viewport content="width=device-width, initial-scale=1">'
        f"<title>skcolorspec enhance</title><style>{_asset('report.css')}</style>"
        f"<h1>skcolorspec enhance</h1><p>{escape(totals)}. The largest change comes first.</p>"
    )
    if failures := [*problems, *(outcome.error for outcome in outcomes if outcome.error)]:
        yield f"<details open><summary>{counted(len(failures), 'failure')}</summary><ul>"
        yield from (f"<li>{escape(failure)}</li>" for failure in failures)
        yield "</ul></details>"
    yield '<nav><label>Step <select><option value="">all</option>'
    for name, count in step_counts(outcomes):
        yield f'<option value="{name}">{name} ({count})</option>'
    yield "</select></label><label>Name <input type=search></label><output></output></nav><main>"
    shown_ones = [(outcome, outcome.previews) for outcome in outcomes if outcome.previews]
    for pair in sorted(shown_ones, key=lambda p: (-p[1].change, not p[1].after, p[0].source)):
        yield from _entry(*pair)
    yield f"</main><button>Show more</button><script>{script}</script></html>\n"


def write_report(
    path: Path, outcomes: Sequence[Outcome], problems: Sequence[str], totals: str, overwrite: bool
) -> None:
    make_folder(path.parent)
    with atomic_file(path, overwrite) as file:
        parts = _page(outcomes, problems, totals)
        file.writelines(part.encode(errors="backslashreplace") for part in parts)
