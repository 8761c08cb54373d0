"""``--save-lut``, ``--save-recipe`` and ``--save-parameters``."""

import json
import os
from collections.abc import Callable
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np

from .._config import __version__
from .._core.steps import Steps
from .._pipeline.naming import named, operation_of
from .._pipeline.photos import in_color
from .._pipeline.recipe import recipe_of
from .._pipeline.to_lut import lut_of
from ..color._lut import apply_lut, identity_lut
from ..io._atomic import Announce, atomic_file
from ..io._formats import shown
from ..io._luts import is_hald, save_lut
from ..io._state import file_digest
from .files import check_free, clipping_notes, make_folder
from .ledger import Ledger, Record
from .messages import MOVE_IT, Warn, labelled_notes
from .series import FileSeries
from .settings import Settings


def _check_recipe(settings: Settings) -> None:
    paths, correcting = settings.inputs.paths, settings.correcting
    is_one = len(paths) == 1 and not os.path.isdir(paths[0])
    if correcting.treatment and not (is_one or settings.sharing.is_asked):
        raise ValueError(
            "Each photo has its own steps, so --save-recipe needs one as its input, or --same."
        )
    for step in correcting.steps:
        if operation_of(step) is None:
            raise ValueError("--save-recipe cannot hold a LUT or a reference. Keep its own file.")
        if step.decode:
            raise ValueError(f"--save-recipe cannot hold {named(step).name}. Leave that step out.")


def check_saving(settings: Settings) -> None:
    """Refuse what cannot be saved, before any work is done."""
    if settings.saving.lut:
        is_hald(settings.saving.lut)
    if settings.saving.recipe:
        _check_recipe(settings)


def check_replaceable(path: Path, settings: Settings, warn: Warn) -> None:
    """Refuse to replace a file, unless the same command has saved it and nobody has changed it."""
    check_free(path, True)
    if not os.path.lexists(path):
        return
    record = Ledger(path.parent).get(path)
    is_intact = record is not None and record.describes(path)
    if settings.writing.overwrite:
        if not is_intact:
            warn(f"{shown(path)}: --overwrite replaces it, though it is not ours.")
    elif record and not is_intact:
        raise ValueError(f"{shown(path)}: it was changed after it was written. {MOVE_IT}")
    elif not (record and record.command == settings.fingerprint):
        # Name --overwrite only where it would touch no other file.
        if settings.writes_results and os.path.isdir(settings.writing.output or ""):
            raise ValueError(f"{shown(path)}: it exists, and is not this command's. {MOVE_IT}")
        check_free(path, False)


def _save(path: Path, settings: Settings, write: Callable[[Announce], None]) -> None:
    """Write a file that `check_replaceable` has allowed, and record it."""
    make_folder(path.parent)
    ledger = Ledger(path.parent)

    def record_of(file: Path) -> Record:
        return Record(file_digest(file), command=settings.fingerprint)

    write(lambda whole_file: ledger.announce(path, record_of(whole_file)))
    ledger.add(path, record_of(path))


def _save_bytes(path: Path, settings: Settings, content: bytes) -> None:
    def write(announce: Announce) -> None:
        with atomic_file(path, overwrite=True, announce=announce) as file:
            file.write(content)

    _save(path, settings, write)


def save_table(path: Path, steps: Steps, files: FileSeries, settings: Settings) -> list[str]:
    """Write the LUT of the steps on these files, and return the warnings."""
    lut = files.estimate(lambda series: lut_of(steps, series))
    _save(path, settings, lambda announce: save_lut(path, lut, announce))
    warnings = []
    if np.abs(lut - identity_lut(len(lut))).max() < 0.5 / 255:
        note = "this LUT changes nothing, since the steps change no colour as a whole"
        warnings += labelled_notes(path, [note])
    for source, image in files.images():
        pixels = in_color(image.pixels)
        after = apply_lut(pixels, lut, workers=settings.workers)
        warnings += labelled_notes(source, clipping_notes(pixels, after))
    return warnings


def save_recipe(path: Path, steps: Steps, settings: Settings) -> None:
    border = settings.correcting.ignore_border
    steps = tuple(step for step in steps if step.corrections)
    if border is not None:
        steps = tuple(replace(step, ignore_border=border) for step in steps)
    _save_bytes(path, settings, recipe_of(steps))


def save_parameters(path: Path, found: dict[str, Any], settings: Settings) -> None:
    text = json.dumps({"skcolorspec": __version__} | found, indent=2, ensure_ascii=False)
    _save_bytes(path, settings, f"{text}\n".encode(errors="backslashreplace"))
