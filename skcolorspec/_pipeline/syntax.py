"""Steps as one line of text, as in ``white-balance,dehaze:strength=0.5:airlight=0.8,0.8,0.9``."""

import re
from collections.abc import Iterable
from typing import Any

import numpy as np

from .._core.steps import Step, Steps
from .._operations import dashed
from .naming import keywords_of, named, step_named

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


def _step(text: str, is_first: bool) -> Step:
    if not text.strip():
        raise ValueError("an empty name is not an operation. Name one, or remove the extra comma.")
    name, *parts = _NEXT_OPTION.split(text)
    pairs = []
    for part in parts:
        key, equals, value = part.partition("=")
        pairs.append((key.strip(), _value(value.strip()) if equals else True))
    step = step_named(name, keywords_of(pairs))
    if step.decode and not is_first:
        raise ValueError("it works on the file, so it must be the first step.")
    return step


def parse_steps(text: str, follows_others: bool = False) -> Steps:
    text = text.partition("#")[0].strip()  # the comment of a line of a plan
    if dashed(text) == NO_STEPS:
        return ()
    steps: list[Step] = []
    for number, part in enumerate(_NEXT_STEP.split(text), 1):
        if steps and steps[-1].decode and dashed(part) in ("", NO_STEPS):
            continue
        try:
            steps.append(_step(part, is_first=number == 1 and not follows_others))
        except (TypeError, ValueError, OverflowError) as error:
            advice = " Write decimals with a point." if _DECIMAL_COMMA.search(part) else ""
            raise ValueError(f"step {number} ({part.strip()!r}): {error}{advice}") from None
    return tuple(steps)


def _option_text(keyword: str, value: Any) -> str:
    if value is True:
        return keyword
    values = np.ravel(np.array(value, object))
    return f"{keyword}={','.join(str(each).lower() for each in values)}"


def format_step(step: Step) -> str:
    name, options = named(step)
    return ":".join([name, *(_option_text(*option) for option in options.items())])


def format_steps(steps: Iterable[Step]) -> str:
    """Return the text that `parse_steps` reads."""
    return ",".join(map(format_step, steps)) or NO_STEPS
