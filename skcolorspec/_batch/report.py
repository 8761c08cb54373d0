"""``--report``: one HTML page that needs no other file, with each photo before and after."""

import base64
import hashlib
import os
import re
from collections.abc import Iterator, Sequence
from html import escape
from importlib import resources
from math import inf
from pathlib import Path
from urllib.parse import quote

from .._operations import COLORIZING, OPERATIONS
from .._pipeline.syntax import NO_STEPS
from ..io._atomic import atomic_file
from ..io._formats import shown
from ..io._state import digest
from .choices import Choice, Choices, start_text
from .files import check_free, make_folder
from .messages import Warn, counted
from .outcome import Outcome, Previews
from .settings import Writing
from .summary import step_counts

_CHANGES = (3, "slight"), (10, "clear"), (inf, "large")  # below each mean CIEDE2000


def _seal(page: bytes) -> bytes:
    return f"<!-- {digest(page)} -->\n".encode()


def _is_intact(path: Path) -> bool:
    """Tell a report that nobody has edited. Those of the first releases have no seal."""
    page, end, seal = path.read_bytes().rpartition(b"</html>\n")
    is_report = re.match(rb"<!doctype html>.{,400}<title>skcolorspec ", page)
    return bool(is_report) and seal in (b"", _seal(page + end))


def check_report(path: Path, writing: Writing, warn: Warn) -> None:
    """Refuse to replace a file, unless it is a report that nobody has edited."""
    if path.suffix.lower() not in (".html", ".htm"):
        raise ValueError(f"{shown(path)}: a report is a web page. End its name in .html.")
    check_free(path, True)
    if not os.path.lexists(path) or (path.is_file() and _is_intact(path)):
        return
    if writing.overwrite:
        warn(f"{shown(path)}: --overwrite replaces it, though it is not our report.")
    elif writing.output and os.path.isdir(writing.output):
        raise ValueError(f"{shown(path)}: it is not a report as we wrote it. Choose another name.")
    else:
        check_free(path, False)


def _asset(name: str) -> str:
    return (resources.files(__package__) / name).read_text("utf-8")


def _address(path: Path, report: Path) -> str:
    """Return a link to a file. It is relative, so that the report can move with the photos."""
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


def _in_words(name: str) -> str:
    """Say in everyday words what an operation has done."""
    return OPERATIONS[name].effect if name in OPERATIONS else "Left as it was"


def _paragraphs(choice: Choice, choices: Choices) -> Iterator[str]:
    """Say what was done and why. The names are given too, since a plan needs those."""
    effects = [_in_words(name) for name in choice.operations or [NO_STEPS]]
    if choice.is_painted:
        effects = [COLORIZING.effect, *(effects if choice.steps else ())]
    code = f"<code>{escape(choice.text)}</code>{start_text(choice, choices)}"
    yield f"<p>{'. '.join(effects)}. <small>{code}</small></p>"
    if choice.steps and choice.reasons:
        yield f"<p class=why>{escape('. '.join(choice.reasons))}.</p>"
    for name in choice.nearly:
        effect, code = _in_words(name).lower(), f"<code>{escape(name)}</code>"
        yield f"<p class=why>Nearly chosen: {effect}. <small>{code}</small></p>"


def _entry(outcome: Outcome, previews: Previews, report: Path) -> Iterator[str]:
    before = _address(outcome.source, report)
    after = _address(outcome.result, report) if outcome.result else None
    choices = () if outcome.is_edited else outcome.choices
    steps = " ".join(outcome.operations) or (NO_STEPS if choices else "")
    yield f'<article data-steps="{steps}"><div tabindex=0 title="Enlarge">'
    yield _figure("before" if previews.after else "unchanged", previews.before, previews, before)
    if previews.after:
        yield _figure("after", previews.after, previews, after)
    yield f"</div><h3>{escape(shown(outcome.source))}</h3>"
    if previews.after and outcome.is_edited:
        yield "<p>This result was there before. It may have been edited by hand.</p>"
    for choice in choices:
        yield from _paragraphs(choice, choices)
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
    failures = [*problems, *(outcome.error for outcome in outcomes if outcome.error)]
    if failures:
        yield f"<details open><summary>{counted(len(failures), 'failure')}</summary><ul>"
        yield from (f"<li>{escape(failure)}</li>" for failure in failures)
        yield "</ul></details>"
    yield '<nav><label>Step <select><option value="">all</option>'
    for name, count in step_counts(outcomes):
        yield f'<option value="{name}">{_in_words(name)} ({count})</option>'
    yield "</select></label><label>Name <input type=search></label><output></output></nav><main>"
    shown_ones = [(outcome, outcome.previews) for outcome in outcomes if outcome.previews]
    for pair in sorted(shown_ones, key=lambda p: (-p[1].change, not p[1].after, p[0].source)):
        yield from _entry(*pair, path)
    yield f"</main><button>Show more</button><script>{script}</script></html>\n"


def write_report(
    path: Path, outcomes: Sequence[Outcome], problems: Sequence[str], totals: str, command: str
) -> None:
    """Write the page, once `check_report` has allowed its name."""
    page = "".join(_page(path, outcomes, problems, totals, command)).encode(
        errors="backslashreplace"
    )
    make_folder(path.parent)
    with atomic_file(path, overwrite=True) as file:
        file.writelines([page, _seal(page)])
