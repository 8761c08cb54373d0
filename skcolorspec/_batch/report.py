"""``--report``: one HTML page that needs no other file, with each photo before and after."""

import base64
import hashlib
import io
import os
import re
from collections.abc import Iterator, Sequence
from dataclasses import replace
from html import escape
from importlib import resources
from pathlib import Path
from urllib.parse import quote

import numpy as np
from PIL import Image

from .._core.stream import Array
from ..io._atomic import atomic_file
from ..io._formats import shown
from ..io._profiles import to_srgb
from ..io._read import read_photo
from ..io._samples import for_display
from ..io._state import digest
from ..io._video_formats import is_video
from ._files import check_free, make_folder
from ._finding import start_text
from ._job import is_copy
from ._ledger import Record
from ._messages import FAILURES, describe, say
from ._outcome import Outcome, Previews, counted, step_counts
from ._settings import Settings

# The previews of a report have about this many pixels in all, within these longer sides.
_PIXELS, _SIDES = 200e6, (200, 1400)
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
    from ..color import deltaE_ciede2000, rgb2lab

    size = _COMPARED_SIDE, _COMPARED_SIDE  # a result may have been cropped
    before, after = (
        rgb2lab(np.asarray(image.resize(size, Image.Resampling.BOX))) for image in pair
    )
    return float(deltaE_ciede2000(before, after).mean())


def previews_of(
    before: Array, after: Array | None, side: int, profile: bytes | None = None
) -> Previews:
    first = _small(before, side, profile)
    if after is None:
        return Previews(_encoded(first), None, first.size, 0.0)
    second = _small(after, side, profile)
    return Previews(_encoded(first), _encoded(second), first.size, _change(first, second))


def _pixels_of(path: Path, settings: Settings) -> Array:
    if not is_video(path):
        return read_photo(path, settings.max_pixels).editable
    from ._video import middle_frame

    return middle_frame(path, settings)


def as_on_disk(outcome: Outcome, earlier: Record | None, settings: Settings) -> Outcome:
    """Add the previews of the two files, whoever has written the result."""
    result, after, warnings = outcome.result, None, outcome.warnings
    if result and outcome.action in ("skipped", "kept"):
        outcome = replace(outcome, is_edited=not (earlier and earlier.describes(result)))
    try:
        if result and not is_copy(outcome.source, result):
            after = _pixels_of(result, replace(settings, start=0, duration=None))
    except FAILURES as error:
        warnings = [*warnings, describe(error, result)]
    previews = previews_of(_pixels_of(outcome.source, settings), after, settings.preview_side)
    return replace(outcome, previews=previews, warnings=warnings)


def _seal(page: bytes) -> bytes:
    return f"<!-- {digest(page)} -->\n".encode()


def _is_intact(path: Path) -> bool:
    """Tell a report that nobody has edited. Those of the first releases have no seal."""
    page, end, seal = path.read_bytes().rpartition(b"</html>\n")
    is_report = re.match(rb"<!doctype html>.{,400}<title>skcolorspec ", page)
    return bool(is_report) and seal in (b"", _seal(page + end))


def check_report(path: Path, settings: Settings) -> None:
    if path.suffix.lower() not in (".html", ".htm"):
        raise ValueError(f"{shown(path)}: a report is a web page. End its name in .html.")
    check_free(path, True)
    if not os.path.lexists(path) or (path.is_file() and _is_intact(path)):
        return
    if settings.overwrite:
        say(f"warning: {shown(path)}: --overwrite replaces it, though it is not our report.")
    elif settings.output and os.path.isdir(settings.output):
        raise ValueError(f"{shown(path)}: it is not a report as we wrote it. Choose another name.")
    else:
        check_free(path, False)


def _asset(name: str) -> str:
    return (resources.files(__package__) / name).read_text("utf-8")


def _address(path: Path, report: Path) -> str:
    """It is relative, so that the report can move together with the photos."""
    try:
        return quote(os.fsencode(Path(os.path.relpath(path, report.parent)).as_posix()))
    except ValueError:  # it is on another drive
        return path.absolute().as_uri()


def _figure(caption: str, picture: bytes, previews: Previews, address: str | None) -> str:
    link = f' <a href="{address}">open the file</a>' if address else ""
    return (
        f'<figure><img alt="{caption}" width={previews.size[0]} height={previews.size[1]} '
        f'loading=lazy src="data:image/webp;base64,{base64.b64encode(picture).decode()}">'
        f"<figcaption>{caption}{link}</figcaption></figure>"
    )


def _entry(outcome: Outcome, previews: Previews, report: Path) -> Iterator[str]:
    before = _address(outcome.source, report)
    after = _address(outcome.result, report) if outcome.result else None
    findings = () if outcome.is_edited else outcome.findings
    steps = " ".join(outcome.operations) or ("none" if findings else "")
    yield f'<article data-steps="{steps}"><div tabindex=0 title="Enlarge">'
    yield _figure("before" if previews.after else "unchanged", previews.before, previews, before)
    if previews.after:
        yield _figure("after", previews.after, previews, after)
    yield f"</div><h3>{escape(shown(outcome.source))}</h3>"
    if previews.after and outcome.is_edited:
        yield "<p>This result was there before. It may have been edited by hand.</p>"
    for found in findings:
        yield f"<p><code>{escape(found.text)}</code>{start_text(found, outcome.findings)}</p>"
        if found.steps and found.reasons:
            yield f"<p class=why>{escape('. '.join(found.reasons))}.</p>"
        if found.nearly:
            yield f"<p class=why>Nearly chosen: <code>{escape(', '.join(found.nearly))}</code></p>"
    if previews.after:
        word = next(word for most, word in _CHANGES if previews.change < most)
        yield f"<p class=why>The change is {word} (<data>{previews.change:.1f}</data>).</p>"
    yield from (f"<p class=warning>{escape(warning)}</p>" for warning in outcome.warnings)
    yield "</article>\n"


def _page(
    path: Path, outcomes: Sequence[Outcome], problems: Sequence[str], totals: str, command: str
) -> Iterator[str]:
    script = _asset("report.js")
    checksum = base64.b64encode(hashlib.sha256(script.encode()).digest()).decode()
    policy = "default-src 'none'; img-src data: file: 'self'; style-src 'unsafe-inline'"
    policy += f"; script-src 'sha256-{checksum}'"
    yield (
        f"<!doctype html><html lang=en><meta charset=utf-8>"
        f'<meta http-equiv=Content-Security-Policy content="{policy}">'
        f'<meta name=viewport content="width=device-width, initial-scale=1">'
        f"<title>skcolorspec {command}</title><style>{_asset('report.css')}</style>"
        f"<h1>skcolorspec {command}</h1><p>{escape(totals)}. The largest change comes first. "
        f"Click a photo to enlarge it.</p>"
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
        yield from _entry(*pair, path)
    yield f"</main><button>Show more</button><script>{script}</script></html>\n"


def write_report(
    path: Path, outcomes: Sequence[Outcome], problems: Sequence[str], totals: str, command: str
) -> None:
    """`check_report` has allowed it to replace any file of that name."""
    page = "".join(_page(path, outcomes, problems, totals, command)).encode(
        errors="backslashreplace"
    )
    make_folder(path.parent)
    with atomic_file(path, overwrite=True) as file:
        file.writelines([page, _seal(page)])
