"""The cards of the studio's steps, and their controls. They have a recipe's names and options."""

from collections.abc import Iterable
from typing import Any, NamedTuple

from .._core.arguments import check_choice
from .._core.steps import Step, Steps
from .._operations import (
    COLORIZE_METHODS,
    COLORIZING,
    NO_COLOR,
    OPERATIONS,
    Number,
    OneOf,
    Operation,
    Option,
    Switch,
)
from .._pipeline.naming import named, step_named
from .._pipeline.syntax import NO_STEPS, format_steps, parse_steps

#: It replaces all colours, and is no part of a pipeline. So it can only be the first card.
COLORIZE = COLORIZING.name
TOOLS = {each.name: each for each in (COLORIZING, *OPERATIONS.values()) if each.tool}

_OFF = "This step is switched off."
_WORDS = {
    "auto": "Automatic",
    "tv": "Total variation",
    "levin": "Levin's optimisation",
    "line_art": "For a line drawing",
    "lime": "Brighter (LIME)",
    "max_rgb": "Brightest colour",
    "pca": "Principal component",
    "multiplicative": "Stronger when brighter",
    "oblique": "Equally strong",
    "perceptual": "As the eye sees hue",
    "vivid": "Strong colours stay strong",
    "lab": "CIELAB",
    "fit": "Keep their hue",
    "A": "red and green",
    "B": "yellow and blue",
}


def in_words(name: str) -> str:
    words = name.replace("_", " ").replace("-", " ").capitalize()
    return _WORDS.get(name) or words.replace("jpeg", "JPEG")


def _control(option: Option) -> dict[str, Any]:
    kind = option.kind
    fields = {"keyword": option.keyword, "label": option.label, "expert": option.is_expert}
    if isinstance(kind, Number):
        fields |= {"slider": kind.slider, "parts": list(map(in_words, kind.parts))}
        return fields | {"kind": "number", "automatic": option.default is None}
    if isinstance(kind, OneOf):
        return fields | {"kind": "choice", "choices": [(n, in_words(n)) for n in kind.names]}
    if kind.or_automatic:
        choices = [(None, "Automatic"), (True, "Yes"), (False, "No")]
        return fields | {"kind": "choice", "choices": choices}
    return fields | {"kind": "switch"}


def described_tools() -> list[dict[str, Any]]:
    return [
        {"name": name, "title": in_words(name), "summary": tool.tool}
        | {"controls": [_control(o) for o in tool.options if o.label]}
        for name, tool in TOOLS.items()
    ]


def why_not_added(operation: Operation, is_gray: bool) -> str | None:
    return NO_COLOR if is_gray and operation.only_color else None


class StepCard(NamedTuple):
    """One card in the studio's list. It may be switched off, and keeps all that was set."""

    name: str
    options: dict[str, Any]  # never changed in place, since the history shares it
    is_on: bool = True

    @classmethod
    def new(cls, name: str, is_gray: bool) -> "StepCard":
        """Return a card as a person adds it."""
        options = {}
        for option in TOOLS[check_choice("name", name, TOOLS)].options:
            if is_gray and option.first_value_if_gray is not None:
                options[option.keyword] = option.first_value_if_gray
            elif option.first_value is not None:
                options[option.keyword] = option.first_value
        return cls(name, options)

    @property
    def operation(self) -> Operation:
        return TOOLS.get(self.name) or OPERATIONS[self.name]

    @property
    def title(self) -> str:
        return in_words(self.name)

    @property
    def why_pinned(self) -> str | None:
        """Why it cannot be moved in the list."""
        if self.name == COLORIZE:
            return "Colorizing replaces all colours, so it stays the first step."
        if self.operation.decoder:
            return "A JPEG is restored as it is read, so that comes before the other steps."
        return None

    @property
    def values(self) -> dict[str, Any]:
        """The value of each control."""
        own = self.operation.options
        return {o.keyword: False if o.kind == Switch() else o.default for o in own} | self.options

    def step(self) -> Step:
        """Return its step. Options that only its other function has are kept for later."""
        return step_named(self.name, self.options, lenient=True)

    def checked(self) -> "StepCard":
        if self.name == COLORIZE:
            check_choice("method", self.options.get("method", "auto"), COLORIZE_METHODS["hints"])
        else:
            self.step()
        return self

    def option(self, keyword: str) -> Option:
        own = {option.keyword: option for option in self.operation.options}
        return own[check_choice("keyword", keyword, own)]

    def with_value(self, keyword: str, value: Any) -> "StepCard":
        """Set an option, and drop those that cannot be beside it. None resets it."""
        option = self.option(keyword)
        dropped = (keyword, *option.replaces) if value else (keyword,)
        options = {
            name: old
            for name, old in self.options.items()
            if name not in dropped and (name, old) not in option.rules_out
        }
        if value is None:
            value = option.first_value
        if value is not None:
            options[keyword] = value
        return self._replace(options=options).checked()

    def why_idle(self, is_gray: bool) -> str | None:
        if not self.is_on:
            return _OFF
        for option in self.operation.options:
            if is_gray and option.first_value_if_gray and not self.values[option.keyword]:
                return "This photo is grey, so only its grain can be smoothed."
        return why_not_added(self.operation, is_gray)

    def idle_controls(self, is_gray: bool, by_exemplar: bool) -> dict[str, str]:
        """Return the reason for each option that has no effect at present."""
        values = self.values | {"is_gray": is_gray, "by_exemplar": by_exemplar}
        of_all = why_not_added(self.operation, is_gray) if self.is_on else _OFF
        found = {}
        for option in self.operation.options:
            reasons = [of_all, *(idle.reason for idle in option.idle if idle.applies(values))]
            if values.get("strength") == 0 and option.keyword != "strength":
                reasons.append("The strength is 0.")
            found[option.keyword] = next(filter(None, reasons), "")
        return {keyword: reason for keyword, reason in found.items() if reason}


Cards = tuple[StepCard, ...]


def cards_of(steps: Iterable[Step]) -> Cards:
    return tuple(StepCard(*named(step)) for step in steps)


def parsed(text: str) -> Cards:
    return cards_of(parse_steps(text))


# The cards stand in this order: one that colorizes, one that reads the file, and the corrections.


def colorizing(cards: Cards) -> Cards:
    return tuple(card for card in cards[:1] if card.name == COLORIZE)


def decoding(cards: Cards) -> Cards:
    return tuple(card for card in cards if card.operation.decoder)


def corrections(cards: Cards) -> Cards:
    return tuple(card for card in cards if card.name != COLORIZE and not card.operation.decoder)


def steps_in(cards: Cards) -> Steps:
    """Return the steps of the cards that are switched on, apart from colorizing."""
    return tuple(card.step() for card in cards if card.is_on and card.name != COLORIZE)


def text_of(cards: Cards) -> str:
    return format_steps(steps_in(cards))


class Decision(NamedTuple):
    """What a photo's cards come to."""

    steps: str  # as a plan has them
    is_painted: bool = False


NOTHING = Decision(NO_STEPS)
