"""The studio's steps and their controls. They have a recipe's names and options."""

from collections.abc import Iterable
from typing import Any, NamedTuple

from .._core.arguments import check_choice
from .._operations import (
    COLORIZE_METHODS,
    COLORIZING,
    NO_COLOR,
    OPERATIONS,
    RESTORE_JPEG,
    Choice,
    Number,
    Operation,
    Option,
    Switch,
)
from .._pipeline.binding import Bound
from .._pipeline.pipeline import Pipeline
from .._pipeline.syntax import NO_STEPS, format_steps, parse_steps, split_restoring

#: It replaces all colours, and is no part of a pipeline. So it can only be the first step.
COLORIZE = COLORIZING.name
TOOLS = {each.name: each for each in (COLORIZING, *OPERATIONS.values()) if each.tool}
#: It reads the file in another way, so it comes before the pipeline too. Only a plan brings it.
_RESTORING = {RESTORE_JPEG: Operation(RESTORE_JPEG, "restoration.restore_jpeg")}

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
    RESTORE_JPEG: "Restore JPEG",
    "fit": "Keep their hue",
    "A": "red and green",
    "B": "yellow and blue",
}


def _in_words(name: str) -> str:
    return _WORDS.get(name) or name.replace("_", " ").replace("-", " ").capitalize()


def _control(option: Option) -> dict[str, Any]:
    kind = option.kind
    fields = {"keyword": option.keyword, "label": option.label, "expert": option.is_expert}
    if isinstance(kind, Number):
        fields |= {"slider": kind.slider, "parts": list(map(_in_words, kind.parts))}
        return fields | {"kind": "number", "automatic": option.default is None}
    if isinstance(kind, Choice):
        return fields | {"kind": "choice", "choices": [(n, _in_words(n)) for n in kind.names]}
    if kind.or_automatic:
        choices = [(None, "Automatic"), (True, "Yes"), (False, "No")]
        return fields | {"kind": "choice", "choices": choices}
    return fields | {"kind": "switch"}


def described_tools() -> list[dict[str, Any]]:
    return [
        {"name": name, "title": _in_words(name), "summary": tool.tool}
        | {"controls": [_control(o) for o in tool.options if o.label]}
        for name, tool in TOOLS.items()
    ]


def why_not_added(operation: Operation, is_gray: bool) -> str | None:
    return NO_COLOR if is_gray and operation.only_color else None


class Step(NamedTuple):
    name: str
    options: dict[str, Any]  # never changed in place, since the history shares it
    is_on: bool = True

    @classmethod
    def new(cls, name: str, is_gray: bool) -> "Step":
        """Return a step as a person adds it.

        Saturation has no default. Strong colours matter more to a person than an exact luminance.
        A grey photo has only grain for denoising to remove.
        """
        if check_choice("name", name, TOOLS) == "saturation":
            return cls(name, cls(name, {}).values)
        if any(option.keyword == "projection" for option in TOOLS[name].options):
            return cls(name, {"projection": "vivid"})
        return cls(name, {"luminance": True} if name == "denoise" and is_gray else {})

    @property
    def operation(self) -> Operation:
        return (TOOLS | _RESTORING).get(self.name) or OPERATIONS[self.name]

    @property
    def title(self) -> str:
        """It is the name that the command has for the step."""
        return _in_words(self.name)

    @property
    def values(self) -> dict[str, Any]:
        own = self.operation.options
        return {o.keyword: False if o.kind == Switch() else o.default for o in own} | self.options

    def bound(self) -> Bound:
        """A step remembers options that its present function lacks, for when they count again."""
        return Bound.named(self.name, self.options, lenient=True)

    def checked(self) -> "Step":
        if self.name == COLORIZE:
            check_choice("method", self.options.get("method", "auto"), COLORIZE_METHODS["hints"])
        elif self.name != RESTORE_JPEG:
            self.bound()
        return self

    def with_value(self, keyword: str, value: Any) -> "Step":
        """None puts an option back to its default."""
        own = {option.keyword: option for option in self.operation.options}
        dropped = check_choice("keyword", keyword, own), *(own[keyword].replaces if value else ())
        options = {name: old for name, old in self.options.items() if name not in dropped}
        if keyword in ("illuminant", "gray") and options.get("method") == "multiple_lights":
            del options["method"]
        value = Step.new(self.name, False).options.get(keyword) if value is None else value
        return self._replace(
            options=options | ({} if value is None else {keyword: value})
        ).checked()

    def why_idle(self, is_gray: bool) -> str | None:
        if not self.is_on:
            return _OFF
        if is_gray and self.name == "denoise" and not self.values["luminance"]:
            return "This photo is grey, so only its grain can be smoothed."
        return why_not_added(self.operation, is_gray)

    def idle_controls(self, is_gray: bool, by_exemplar: bool) -> dict[str, str]:
        """Return the reason for each option that has no effect at present."""
        values = self.values | {"gray": is_gray, "exemplar": by_exemplar}
        of_all = why_not_added(self.operation, is_gray) if self.is_on else _OFF
        found = {}
        for option in self.operation.options:
            reasons = [of_all, *(reason for applies, reason in option.idle if applies(values))]
            if values.get("strength") == 0 and option.keyword != "strength":
                reasons.append("The strength is 0.")
            found[option.keyword] = next(filter(None, reasons), "")
        return {keyword: reason for keyword, reason in found.items() if reason}


Steps = tuple[Step, ...]


def steps_of(bound: Iterable[Bound]) -> Steps:
    return tuple(Step(*step.as_named()) for step in bound)


def colorizing(steps: Steps) -> Steps:
    return tuple(step for step in steps[:1] if step.name == COLORIZE)


def corrections(steps: Steps) -> Steps:
    return tuple(step for step in steps if step.name not in (COLORIZE, RESTORE_JPEG))


def restoring(steps: Steps) -> Steps:
    return tuple(step for step in steps if step.name == RESTORE_JPEG)


def restores(steps: Steps) -> bool:
    return any(step.is_on for step in restoring(steps))


class Decision(NamedTuple):
    """What a photo's steps come to."""

    steps: str  # as a plan has them
    is_painted: bool = False


def text_of(steps: Steps) -> str:
    named = format_steps(step.bound() for step in corrections(steps) if step.is_on)
    return ",".join([RESTORE_JPEG] * restores(steps) + named) or NO_STEPS


def parsed(text: str) -> Steps:
    is_restored, rest = split_restoring(text)
    return (Step(RESTORE_JPEG, {}),) * is_restored + steps_of(parse_steps(rest))


def pipeline_of(steps: Steps) -> Pipeline:
    return Pipeline(*(step.bound().as_callable() for step in corrections(steps) if step.is_on))
