"""``--report``: one HTML page that needs no other file, with each photo before and after."""

import base64
import hashlib
from collections.abc import Iterator, Sequence
from html import escape
from importlib import resources
from pathlib import Path

from ..io._atomic import atomic_file
from ..io._formats import shown
from ._files import make_folder
from ._outcome import Outcome, Previews
from ._summary import counted, start_text, step_counts, steps_text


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
            yield f"<p class=why>Found: {escape('; '.join(found.reasons))}.</p>"
    if previews.after:
        yield f"<p class=why>Change: <data>{previews.change:.1f}</data> CIEDE2000</p>"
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
