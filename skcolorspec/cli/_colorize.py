"""``skcolorspec colorize``."""

from dataclasses import replace
from pathlib import Path
from typing import Any

from .. import restoration
from .._operations import COLORIZE_METHODS
from ..io._formats import shown
from ._figure import side_by_side
from ._files import check_fits, check_output, dated_like, load, save
from ._messages import progress
from ._outcome import Outcome
from ._report import as_on_disk, check_report, preview_side, write_report
from ._settings import Settings


def _check_options(settings: Settings, kind: str, output: Path) -> None:
    if settings.method not in COLORIZE_METHODS[kind]:
        raise ValueError(
            f"--method {settings.method} does not go with --{kind}. "
            f"Choose one of {', '.join(COLORIZE_METHODS[kind])}."
        )
    if kind == "hints" and (settings.valid is not None or settings.ignore_border):
        raise ValueError(
            "--mask and --ignore-border say what to estimate from. Use them with --exemplar."
        )
    if settings.save_mask:
        if kind != "hints":
            raise ValueError("--save-mask shows detected strokes. Use it with --hints.")
        if settings.save_mask.resolve() == output.resolve():
            raise ValueError("--save-mask and -o name one file. Give each its own.")
        check_output(settings.save_mask, settings.overwrite)
    if settings.report:
        check_report(settings.report, settings)
    check_output(output, settings.overwrite)


def run_colorize(settings: Settings) -> int:
    kind = "hints" if settings.hints else "exemplar"
    source, output = settings.inputs[0], settings.output
    assert output  # the parser requires it
    _check_options(settings, kind, output)
    path = getattr(settings, kind)
    photo, colors = load(source, settings), load(path, settings).pixels
    gray = photo.pixels
    with progress(None, " steps") as count:
        common: dict[str, Any] = {"method": settings.method, "workers": settings.workers}
        common["callback"] = lambda *_: count()
        if kind == "exemplar":
            if colors.ndim == 2:
                raise ValueError(f"{shown(path)}: it is grey. Pass a colour photo as --exemplar.")
            check_fits(settings.valid, gray, source)
            common |= {"mask": settings.valid, "ignore_border": settings.ignore_border}
            result = restoration.colorize_from_exemplar(gray, colors, rng=settings.seed, **common)
        else:
            if colors.shape[:2] != gray.shape[:2]:
                raise ValueError(
                    f"{shown(path)}: it is {colors.shape[1]}×{colors.shape[0]} pixels, but the "
                    f"photo is {gray.shape[1]}×{gray.shape[0]}. Paint on a copy of the same size."
                )
            mask = restoration.detect_hints(gray, colors, workers=settings.workers)
            if settings.save_mask:
                save(settings.save_mask, mask, settings)
            if not mask.any():
                raise ValueError(
                    f"{shown(path)}: no hints were found in it. Paint strokes on a copy of the "
                    f"photo, or on a transparent layer."
                )
            result = restoration.colorize(gray, colors, hint_mask=mask, **common)
    if settings.compare:
        result = side_by_side([[("input", gray), (kind, colors), ("result", result)]])
    with dated_like(source, output, settings):
        save(output, result, settings, photo)
    if report := settings.report:
        settings = replace(settings, preview_side=preview_side(1))
        outcome = as_on_disk(Outcome(source, result=output), None, settings)
        write_report(report, [outcome], [], "1 written", settings.command)
    return 0
