"""From the parsed flags to the settings of a run. This reads the files that the flags name."""

import json
import os
from dataclasses import fields
from pathlib import Path
from typing import Any

from .._batch.files import read_mask
from .._batch.settings import Correcting, Inputs, Reading, Saving, Settings, Sharing, Writing
from .._core.boxes import both
from .._core.steps import Steps, make_step
from .._core.stream import Array
from .._operations import OPERATIONS
from .._pipeline.naming import named, step_named
from .._pipeline.photos import in_color
from .._pipeline.treatment import Treatment
from ..io._read import MAX_PIXELS, read_photo
from ..io._state import digest

#: The value of each flag that a command has.
Flags = dict[str, Any]

#: The flags that a command may gain or lose, and still be the same.
_INCIDENTAL = {"overwrite", "workers", "scheduler", "report", "plan", "usage_error", "inputs"}


def _given_for(part: Any, flags: Flags) -> dict[str, Any]:
    """Pick the flags that are named as the fields of a part of the settings."""
    return {each.name: flags[each.name] for each in fields(part) if each.name in flags}


def _matching_steps(flags: Flags, reading: Reading, mask: Array | None) -> Steps:
    """Return the step of ``match``. ``--mask`` is for the reference too, if that has its size."""
    from ..color._match import match_colors

    photo = read_photo(flags["to"], reading.max_pixels, reading.keep_gamut)
    fits = mask is not None and mask.shape == photo.pixels.shape[:2]
    options = {
        "reference": in_color(photo.editable),
        "reference_mask": both(photo.with_data, mask if fits else None),
        "method": flags["method"],
        "linear": flags["linear"],
    }
    return (make_step(match_colors, options),)


def _lut_steps(paths: list[Path], strength: float) -> Steps:
    from ..color._lut import apply_lut
    from ..io._luts import read_lut

    tables = map(read_lut, paths)
    return tuple(make_step(apply_lut, {"strength": strength, "lut": lut}) for lut in tables)


def _steps(flags: Flags, reading: Reading, mask: Array | None) -> Steps:
    command = flags["command"]
    if command in OPERATIONS:
        values = {option.keyword: flags[option.keyword] for option in OPERATIONS[command].options}
        return (step_named(command, values, lenient=True),)
    if command == "match":
        return _matching_steps(flags, reading, mask)
    if flags.get("lut"):
        return _lut_steps(flags["lut"], flags["strength"])
    if flags.get("recipe"):
        from .._pipeline.recipe import read_recipe

        return tuple(step for path in flags["recipe"] for step in read_recipe(path))
    return tuple(flags.get("steps") or ())


def _correcting(flags: Flags, reading: Reading) -> Correcting:
    mask = read_mask(flags["mask"], reading.max_pixels) if flags.get("mask") else None
    treatment = None
    if flags["command"] == "enhance":
        treatment = Treatment.check(flags["strength"], flags["only"], flags["skip"])
    return Correcting(
        steps=_steps(flags, reading, mask),
        treatment=treatment,
        mask=mask,
        ignore_border=flags.get("ignore_border"),
        smoothing=flags.get("smoothing", 1),
    )


def _fingerprint(flags: Flags, restores_jpeg: bool) -> str:
    """Return a digest of the command line. Ledgers store it, so it must never change.

    Several files stand for their folders, since a pattern finds more of them over time.
    """
    inputs = flags["inputs"]
    places = {path if len(inputs) == 1 or os.path.isdir(path) else path.parent for path in inputs}
    steps = [named(step) for step in flags.get("steps") or () if not step.decode]
    values = flags | {"steps": steps, "restores_jpeg": restores_jpeg}
    lasting = {name: value for name, value in values.items() if value and name not in _INCIDENTAL}
    text = json.dumps([sorted(places), lasting], default=os.path.abspath, sort_keys=True)
    return digest(text.encode())


def settings_from_flags(flags: Flags) -> Settings:
    max_pixels = flags["max_megapixels"] * 1e6 if "max_megapixels" in flags else MAX_PIXELS
    reading = Reading(max_pixels=max_pixels, **_given_for(Reading, flags))
    correcting = _correcting(flags, reading)
    needs_the_file = any(step.decode for step in correcting.steps)
    # The point of such a command would be lost if its results were compressed again.
    default_format = "png" if needs_the_file and flags["command"] in OPERATIONS else None
    return Settings(
        command=flags["command"],
        fingerprint=_fingerprint(flags, needs_the_file),
        inputs=Inputs(
            paths=flags["inputs"], only_photos=needs_the_file, **_given_for(Inputs, flags)
        ),
        reading=reading,
        correcting=correcting,
        writing=Writing(default_format=default_format, **_given_for(Writing, flags)),
        sharing=Sharing(**_given_for(Sharing, flags)),
        saving=Saving(
            lut=flags.get("save_lut"),
            recipe=flags.get("save_recipe"),
            parameters=flags.get("save_parameters"),
        ),
        dry_run=flags.get("dry_run", False),
        plan=flags.get("plan"),
        report=flags.get("report"),
        workers=flags["workers"],
        scheduler=flags.get("scheduler"),
    )
