"""Steps as one line of text, as in ``white-balance,dehaze:strength=0.5:airlight=0.8,0.8,0.9``."""

import re
from collections.abc import Iterable
from typing import Any

from .binding import Bound
from .naming import name_of, step_named

NO_STEPS = "none"

_WORDS = {"true": True, "yes": True, "false": False, "no": False, "none": None}
# A comma begins a step, unless a number or another option follows it.
_NEXT_STEP = re.compile(r",(?!\s*(?:[-+.\d]|[\w-]+\s*=))")
_NEXT_OPTION = re.compile(r":|,(?=\s*[\w-]+\s*=)")


def _number(text: str) -> int | float:
    return int(text) if text.lstrip("+-").isdecimal() else float(text)


def _value(text: str) -> Any:
    try:
        numbers = [_number(part) for part in re.split(r"[,/\s]+", text)]
    except ValueError:
        return _WORDS.get(text.lower(), text.replace("-", "_"))
    return numbers[0] if len(numbers) == 1 else numbers


def _step(text: str) -> Bound:
    name, *parts = (part.strip() for part in _NEXT_OPTION.split(text))
    options = {}
    for part in parts:
        keyword, has_value, value = (piece.strip() for piece in part.partition("="))
        if (keyword := keyword.replace("-", "_")) in options:
            raise ValueError(f"`{keyword}` is given twice. Remove one.")
        options[keyword] = _value(value) if has_value else True
    return step_named(name.replace("_", "-"), options)


def parse_steps(text: str) -> list[Bound]:
    if text.strip() == NO_STEPS:
        return []
    steps = []
    for number, part in enumerate(_NEXT_STEP.split(text), 1):
        try:
            steps.append(_step(part))
        except (TypeError, ValueError, OverflowError) as error:
            raise ValueError(f"step {number} ({part.strip()!r}): {error}") from None
    return steps


def _option_text(keyword: str, value: Any) -> str:
    if value is True:
        return keyword
    values = value if isinstance(value, list) else [value]
    return f"{keyword}={','.join(str(each).lower() for each in values)}"


def format_steps(steps: Iterable[Bound]) -> list[str]:
    """Return each step as `parse_steps` reads it."""
    return [
        ":".join([name, *(_option_text(*option) for option in options.items())])
        for name, options in map(name_of, steps)
    ]
