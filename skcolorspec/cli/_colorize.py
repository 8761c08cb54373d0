"""``skcolorspec colorize``."""

from dataclasses import replace
from pathlib import Path

from .. import restoration
from .._batch.figure import side_by_side
from .._batch.files import check_fits, check_output, dated_like
from .._batch.outcome import Outcome
from .._batch.places import identity
from .._batch.previews import preview_side, with_previews_of_files
from .._batch.report import check_report, write_report
from .._batch.settings import Settings
from .._core.solver import Callback
from .._core.stream import Array
from .._operations import COLORIZE_METHODS
from ..io._formats import shown
from ._flags import Flags, settings_from_flags
from ._messages import progress, warn
from ._pictures import load, save


def _check_options(flags: Flags, settings: Settings, kind: str) -> None:
    method, output, mask_file = flags["method"], flags["output"], flags["save_mask"]
    if method not in COLORIZE_METHODS[kind]:
        raise ValueError(
            f"--method {method} does not go with --{kind}. "
            f"Choose one of {', '.join(COLORIZE_METHODS[kind])}."
        )
    if kind == "hints" and (flags["mask"] or flags["ignore_border"]):
        raise ValueError(
            "--mask and --ignore-border say what to estimate from. Use them with --exemplar."
        )
    if mask_file:
        if kind != "hints":
            raise ValueError("--save-mask shows detected strokes. Use it with --hints.")
        if identity(mask_file) == identity(output):
            raise ValueError("--save-mask and -o name one file. Give each its own.")
        check_output(mask_file, settings.writing.overwrite)
    if settings.report:
        check_report(settings.report, settings.writing, warn)
    check_output(output, settings.writing.overwrite)


def _by_exemplar(
    gray: Array, exemplar: Array, flags: Flags, settings: Settings, callback: Callback
) -> Array:
    if exemplar.ndim == 2:
        name = shown(flags["exemplar"])
        raise ValueError(f"{name}: it is grey. Pass a colour photo as --exemplar.")
    check_fits(settings.correcting.mask, gray, settings.inputs.paths[0])
    return restoration.colorize_from_exemplar(
        gray,
        exemplar,
        method=flags["method"],
        rng=flags["seed"],
        mask=settings.correcting.mask,
        ignore_border=settings.correcting.ignore_border,
        callback=callback,
        workers=settings.workers,
    )


def _by_hints(
    gray: Array, hints: Array, flags: Flags, settings: Settings, callback: Callback
) -> Array:
    name, workers = shown(flags["hints"]), settings.workers
    if hints.shape[:2] != gray.shape[:2]:
        raise ValueError(
            f"{name}: it is {hints.shape[1]}×{hints.shape[0]} pixels, but the "
            f"photo is {gray.shape[1]}×{gray.shape[0]}. Paint on a copy of the same size."
        )
    mask = restoration.detect_hints(gray, hints, workers=workers)
    if flags["save_mask"]:
        save(flags["save_mask"], mask, settings.writing)
    if not mask.any():
        raise ValueError(
            f"{name}: no hints were found in it. Paint strokes on a copy of the "
            f"photo, or on a transparent layer."
        )
    return restoration.colorize(
        gray, hints, hint_mask=mask, method=flags["method"], callback=callback, workers=workers
    )


def _report(path: Path, source: Path, output: Path, settings: Settings) -> None:
    settings = replace(settings, preview_side=preview_side(1))
    outcome = with_previews_of_files(Outcome(source, result=output), settings)
    write_report(path, [outcome], [], "1 written", settings.command)


def run_colorize(flags: Flags) -> int:
    settings = settings_from_flags(flags)
    kind, colorize = ("hints", _by_hints) if flags["hints"] else ("exemplar", _by_exemplar)
    source, output = settings.inputs.paths[0], flags["output"]
    _check_options(flags, settings, kind)
    photo = load(source, settings.reading)
    colors = load(flags[kind], settings.reading).pixels
    with progress(None, " steps") as count:
        result = colorize(photo.pixels, colors, flags, settings, lambda *_: count())
    if settings.writing.compare:
        result = side_by_side([[("input", photo.pixels), (kind, colors), ("result", result)]])
    with dated_like(source, output, settings.writing):
        save(output, result, settings.writing, photo)
    if settings.report:
        _report(settings.report, source, output, settings)
    return 0
