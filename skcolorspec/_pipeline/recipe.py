"""Recipes: the steps of a pipeline as a JSON file. The manual describes the format."""

import json
import re
from collections.abc import Sequence
from pathlib import Path
from typing import Any

from .._core.steps import Step, Steps
from ..io._atomic import atomic_file
from ..io._formats import shown
from .naming import keywords_of, named, step_named

FORMAT = 1
_MAX_BYTES = 2**20
#: What may stand around the place of an error, which is marked by a null character.
_SLIPS = {
    r"\0(//|/\*|#)": "JSON has no comments. Remove this one",
    r"\d,\0\d": "a number has a decimal comma. Write it with a point",
    r",\0[]}]|\0,\s*[]}]": "JSON allows no comma after the last item. Remove it",
    r"\0['‘’“”„]": 'JSON needs straight double quotes, as in "levels"',
    r"\0(True|False|None)": "JSON has only true, false and null, in small letters",
}
_NEEDS_THE_FILE = "it works on the file, so a recipe cannot hold it. Leave it out."


def _entry(step: Step) -> dict[str, Any]:
    if step.decode:
        raise ValueError(_NEEDS_THE_FILE)
    name, options = named(step)
    return {"operation": name, "options": options} if options else {"operation": name}


def recipe_of(steps: Sequence[Step]) -> bytes:
    """Return the content of a recipe, with each step on a line."""
    lines = []
    for number, step in enumerate(steps, 1):
        if step.is_fitted:
            raise ValueError(
                f"Step {number} is fitted, and a recipe stores no estimates, since later releases "
                f"may estimate otherwise. Keep the correction by `to_lut` and `io.write_lut`."
            )
        try:
            lines.append(f"\n    {json.dumps(_entry(step))}")
        except ValueError as error:
            raise ValueError(f"Step {number} cannot be saved: {error}") from None
    return f'{{\n  "format": {FORMAT},\n  "steps": [{",".join(lines)}\n  ]\n}}\n'.encode()


def write_recipe(path: Path, steps: Sequence[Step]) -> None:
    content = recipe_of(steps)
    with atomic_file(path, overwrite=True) as file:
        file.write(content)


def _cause(error: json.JSONDecodeError) -> str:
    """Name the slip behind an error. Python's own message says only what it expected."""
    before, after = error.doc[: error.pos].rstrip()[-2:], error.doc[error.pos :]
    for pattern, cause in _SLIPS.items():
        if re.search(pattern, f"{before}\0{after[:200]}"):
            return cause
    return f"it is not valid JSON ({error.msg})"


def _parse(content: bytes) -> Any:
    if len(content) > _MAX_BYTES:
        raise ValueError("it is too large for a recipe, which has at most 1 MB. Check the path.")
    try:
        return json.loads(content, object_pairs_hook=keywords_of)
    except json.JSONDecodeError as error:
        raise ValueError(f"line {error.lineno}, column {error.colno}: {_cause(error)}.") from None
    except (UnicodeDecodeError, RecursionError):
        raise ValueError("it is not a recipe, which is JSON text. Check the path.") from None


def _check_keys(value: Any, required: str, *others: str) -> None:
    if not isinstance(value, dict) or required not in value:
        raise ValueError(f'it must be an object with the key "{required}".')
    for key in value.keys() - {required, *others}:
        known = " and ".join(f'"{name}"' for name in (required, *others))
        raise ValueError(f'"{key}" is not a key here; the keys are {known}.')


def _step(entry: Any) -> Step:
    _check_keys(entry, "operation", "options")
    options = entry.get("options", {})
    if not isinstance(options, dict):
        raise ValueError('"options" must be an object, such as {"strength": 0.5}.')
    step = step_named(entry["operation"], options)
    if step.decode:
        raise ValueError(_NEEDS_THE_FILE)
    return step


def _steps(recipe: Any) -> Steps:
    version = recipe.get("format") if isinstance(recipe, dict) else None
    if type(version) is int and version > FORMAT:
        raise ValueError(
            f'"format" is {version}, which is newer than this release can read ({FORMAT}). '
            f"Upgrade skcolorspec."
        )
    _check_keys(recipe, "format", "steps")
    if type(version) is not int or version != FORMAT:
        raise ValueError(f'"format" is {version!r}; it must be {FORMAT}.')
    if not isinstance(recipe.get("steps"), list):
        raise ValueError('"steps" must be a list of steps.')
    steps = []
    for number, entry in enumerate(recipe["steps"], 1):
        try:
            steps.append(_step(entry))
        except (TypeError, ValueError, OverflowError) as error:
            raise ValueError(f"step {number}: {error}") from None
    return tuple(steps)


def parse_recipe(content: bytes, name: str | Path) -> Steps:
    try:
        return _steps(_parse(content))
    except ValueError as error:
        raise ValueError(f"{shown(name)}: {error}") from None


def read_recipe(path: Path) -> Steps:
    with path.open("rb") as file:
        return parse_recipe(file.read(_MAX_BYTES + 1), path)
