"""``skcolorspec colorize``."""

from dataclasses import replace
from pathlib import Path

from .. import restoration
from .._batch.figure import side_by_side
from .._batch.files import check_output, dated_like
from .._batch.outcome import Outcome
from .._batch.previews import preview_side, with_previews_of_files
from .._batch.report import check_report, write_report
from .._batch.settings import Settings
from .._core.solver import Callback
from .._core.stream import Array
from .._operations import COLORIZE_METHODS, dashed
from ..io._formats import shown
from ..io._places import is_same_file
from ..io._video_formats import is_video
from ..restoration._colorizing.exemplar import exemplar_step
from ._correct import run_files
from ._exemplar import by_exemplar, load_exemplar
from ._film import colorize_film
from ._flags import Flags, settings_from_flags
from ._messages import progress, warn
from ._pictures import load, save

#: The flags that say where the colour comes from, and the methods of each.
_METHODS = {**COLORIZE_METHODS, "keys": ("auto",), "save_keys": ("auto",)}


def _check_options(flags: Flags, kind: str) -> None:
    if flags["method"] not in _METHODS[kind]:
        raise ValueError(
            f"--method {flags['method']} does not go with --{dashed(kind)}. "
            f"Choose one of {', '.join(_METHODS[kind])}."
        )
    if kind != "exemplar" and (flags["mask"] or flags["ignore_border"]):
        raise ValueError(
            "--mask and --ignore-border say what to estimate from. Use them with --exemplar."
        )
    if flags["save_mask"] and kind != "hints":
        raise ValueError("--save-mask shows detected strokes. Use it with --hints.")


def _check_outputs(flags: Flags, settings: Settings) -> None:
    output, mask_file = flags["output"], flags["save_mask"]
    if mask_file:
        if is_same_file(mask_file, output):
            raise ValueError("--save-mask and -o name one file. Give each its own.")
        check_output(mask_file, settings.writing.overwrite)
    if settings.report:
        check_report(settings.report, settings.writing, warn)
    check_output(output, settings.writing.overwrite)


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


def _colorize_photo(flags: Flags, settings: Settings, kind: str) -> int:
    source, output = settings.inputs.paths[0], flags["output"]
    _check_outputs(flags, settings)
    photo = load(source, settings.reading)
    if kind == "hints":
        colors = load(flags["hints"], settings.reading).pixels
    else:
        colors = load_exemplar(flags["exemplar"], settings.reading)
    colorize = _by_hints if kind == "hints" else by_exemplar
    with progress(None, " steps") as count:
        result = colorize(photo.pixels, colors, flags, settings, lambda *_: count())
    if settings.writing.compare:
        result = side_by_side([[("input", photo.pixels), (kind, colors), ("result", result)]])
    with dated_like(source, output, settings.writing):
        save(output, result, settings.writing, photo)
    if settings.report:
        _report(settings.report, source, output, settings)
    return 0


def _colorize_folder(flags: Flags, settings: Settings) -> int:
    exemplar = load_exemplar(flags["exemplar"], settings.reading)
    step = exemplar_step(exemplar, flags["method"], flags["seed"], flags["ignore_border"])
    inputs = replace(settings.inputs, only_photos=True)
    correcting = replace(settings.correcting, steps=(step,))
    return run_files(replace(settings, inputs=inputs, correcting=correcting))


def run_colorize(flags: Flags) -> int:
    settings = settings_from_flags(flags)
    source = settings.inputs.paths[0]
    kind = next(name for name in _METHODS if flags[name])
    _check_options(flags, kind)
    source.stat()  # to refuse a missing file as such
    if source.is_dir():
        if kind != "exemplar":
            raise ValueError(
                f"{shown(source)}: it is a folder, but --{dashed(kind)} is for one file. "
                f"Name the file, or colour all its photos with --exemplar."
            )
        return _colorize_folder(flags, settings)
    if is_video(source):
        if kind == "hints":
            raise ValueError(
                f"{shown(source)}: it is a clip, but --hints is for a photo. Write some of its "
                f"frames with --save-keys FOLDER, paint them, and then pass --keys FOLDER."
            )
        return colorize_film(flags, settings)
    if kind in ("keys", "save_keys"):
        raise ValueError(
            f"{shown(source)}: it is not a video, but --{dashed(kind)} is for a clip. "
            f"For a photo, use --hints or --exemplar."
        )
    return _colorize_photo(flags, settings, kind)
