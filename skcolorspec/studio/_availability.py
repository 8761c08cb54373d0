"""Which steps and controls would do nothing, and why."""

from ._controls import options_of, values_of
from ._steps import COLORIZE, Step

_OFF = "This step is switched off."
_NO_COLOR = "This photo is grey, so there is no colour to change."
_ONLY_COLOR = {"white-balance", "compensate", "compensate-red", "saturation", "hue", "denoise-tv"}
_COLOR_OPTIONS = {"compensate", "projection"}


def why_not_added(name: str, is_gray: bool) -> str | None:
    return _NO_COLOR if is_gray and name in _ONLY_COLOR else None


def why_idle(step: Step, is_gray: bool) -> str | None:
    if not step.is_on:
        return _OFF
    if is_gray and step.name == "denoise" and not values_of(step)["luminance"]:
        return "This photo is grey, so only its grain can be smoothed."
    return why_not_added(step.name, is_gray)


def idle_controls(step: Step, is_gray: bool, by_exemplar: bool) -> dict[str, str]:
    """Return the reason for each option that has no effect at present."""
    keywords, values = set(options_of(step.name)), values_of(step)
    picked, is_denoising = values.get("illuminant") is not None, step.name == "denoise"
    rules = [
        (not step.is_on, keywords, _OFF),
        (is_gray and step.name in _ONLY_COLOR, keywords, _NO_COLOR),
        (is_gray and is_denoising and not values["luminance"], {"strength"}, _NO_COLOR),
        (is_gray and is_denoising, {"sigma", "method"}, _NO_COLOR),
        (is_gray, _COLOR_OPTIONS, _NO_COLOR),
        (values.get("strength") == 0, keywords - {"strength"}, "The strength is 0."),
        (not values.get("adaptive"), {"clip_limit"}, "It needs each area to be treated by itself."),
        (picked, {"method", "local"}, "The grey that you picked decides the light."),
        (values.get("method") == "multiple_lights", {"local"}, "This method does so by itself."),
        (step.name == COLORIZE and by_exemplar, {"method"}, "The second photo gives the colours."),
    ]
    return {
        keyword: reason
        for applies, affected, reason in reversed(rules)
        if applies
        for keyword in affected & keywords
    }
