"""Steps as one line of text, as in ``white-balance,dehaze:strength=0.5:airlight=0.8,0.8,0.9``."""

import re
from collections.abc import Iterable
from typing import Any

import numpy as np

from .._operations import RESTORE_JPEG, dashed
from .binding import Bound, keywords_of

NO_STEPS = "none"

_WORDS = {"true": True, "yes": True, "false": False, "no": False, "none": None}
# A comma begins a step, unless a number or another option follows it.
_NEXT_STEP = re.compile(r",(?!\s*(?:[-+.\d]|[\w-]+\s*=))")
_NEXT_OPTION = re.compile(r":|,(?=\s*[\w-]+\s*=)")
_DECIMAL_COMMA = re.compile(r"(?<![\d.])\d+,\d+(?![\d.])")


def _number(text: str) -> int | float:
    return int(text) if text.lstrip("+-").isdecimal() else float(text)


def _value(text: str) -> Any:
    try:
        numbers = [_number(part) for part in re.split(r"[,/\s]+", text)]
    except ValueError:
        return _WORDS.get(text.lower(), text)
    return numbers[0] if len(numbers) == 1 else numbers


def _step(text: str) -> Bound:
    if not text.strip():
        raise ValueError("an empty name is not an operation. Name one, or remove the extra comma.")
    name, *parts = _NEXT_OPTION.split(text)
    typed = (part.partition("=") for part in parts)
    pairs = ((key.strip(), _value(value.strip()) if given else True) for key, given, value in typed)
    return Bound.named(name, keywords_of(pairs))


def split_restoring(text: str) -> tuple[bool, str]:
    """Tell whether the first step is the one that needs the file, and return the others."""
    first, _, rest = text.partition("#")[0].partition(",")
    return (True, rest.strip() or NO_STEPS) if dashed(first) == RESTORE_JPEG else (False, text)


def parse_steps(text: str) -> list[Bound]:
    text = text.partition("#")[0].strip()  # the comment of a line of a plan
    if dashed(text) == NO_STEPS:
        return []
    steps = []
    for number, part in enumerate(_NEXT_STEP.split(text), 1):
        try:
            steps.append(_step(part))
        except (TypeError, ValueError, OverflowError) as error:
            advice = " Write decimals with a point." * bool(_DECIMAL_COMMA.search(part))
            raise ValueError(f"step {number} ({part.strip()!r}): {error}{advice}") from None
    return steps


def _option_text(keyword: str, value: Any) -> str:
    if value is True:
        return keyword
    values = np.ravel(np.array(value, object))
    return f"{keyword}={','.join(str(each).lower() for each in values)}"


def format_steps(steps: Iterable[Bound]) -> list[str]:
    """Return each step as `parse_steps` reads it."""
    return [
        ":".join([name, *(_option_text(*option) for option in options.items())])
        for name, options in map(Bound.as_named, steps)
    ]
