"""The steps and their options in plain words, for someone who has a box of old photos."""

from typing import Any, NamedTuple

from .._core.arguments import check_choice
from .._operations import COLORIZE_METHODS, STEPS, STRENGTH, Choice, Number, Option, Switch
from ._steps import COLORIZE, Step


class Tool(NamedTuple):
    title: str
    summary: str
    #: The labels of the options that are shown at once, and of those that are folded away.
    plain: dict[str, str]
    expert: dict[str, str]


_STRENGTH, _METHOD = {"strength": "Strength"}, {"method": "Method"}
_REBUILD = {"compensate": "First rebuild a lost colour"}
_FOLLOW = {"projection": "How colours follow the brightness"}

TOOLS = {
    COLORIZE: Tool(
        "Colorize", "Paint a stroke inside each thing. The colour finds the edges.", {}, _METHOD
    ),
    "restore-faded": Tool(
        "Restore faded", "Bring back the colours of an old print or slide.", _STRENGTH, {}
    ),
    "white-balance": Tool(
        "White balance",
        "Remove a tint, so that white things look white.",
        _STRENGTH | {"local": "There are two kinds of light, such as a window and a lamp"},
        _METHOD | {"linear": "The file is linear in light"},
    ),
    "low-light": Tool(
        "Brighten",
        "Lift a dark photo, or faces against the light.",
        _STRENGTH,
        _METHOD | {"denoise": "Remove noise afterwards"},
    ),
    "levels": Tool(
        "Contrast",
        "Stretch a flat photo from black to white.",
        {"clip": "Contrast", "gamma": "Darkness of the middle tones"},
        _STRENGTH | _FOLLOW,
    ),
    "denoise": Tool(
        "Remove noise",
        "Clean up coloured specks. Zoom in to judge it.",
        _STRENGTH | {"luminance": "Also smooth the grain"},
        _METHOD | {"sigma": "Amount of colour noise"},
    ),
    "saturation": Tool(
        "Vividness", "Make the colours stronger or weaker.", {"gain": "Amount of colour"}, {}
    ),
    "dehaze": Tool("Remove haze", "See through mist, fog or smoke.", _STRENGTH, _METHOD | _REBUILD),
    "underwater": Tool(
        "Underwater", "Remove the blue or green of the water.", _STRENGTH, _METHOD | _REBUILD
    ),
    "equalize": Tool(
        "Even out tones",
        "Give dark and light parts the same room, to show detail.",
        {"adaptive": "Treat each area by itself", "clip_limit": "Local contrast"},
        {"exact": "Use every tone equally often"} | _FOLLOW,
    ),
    "compensate": Tool(
        "Rebuild a colour",
        "Help a photo that was taken under a strongly coloured light.",
        _STRENGTH,
        {"sigma": "Size of the area", "space": "Colour space", "gamut": "Colours out of range"},
    ),
}
#: Options that the studio offers and the subcommands do not.
_FURTHER = {
    COLORIZE: (Option("method", Choice(COLORIZE_METHODS["hints"]), default="auto"),),
    "denoise": (STRENGTH,),
    "levels": (STRENGTH,),
    "saturation": (Option("gain", Number(0, slider=(0, 2)), default=1.2),),
}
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
    "lab": "CIELAB",
    "fit": "Keep their hue",
    "A": "red and green",
    "B": "yellow and blue",
}


def in_words(name: str) -> str:
    return _WORDS.get(name) or name.replace("_", " ").replace("-", " ").capitalize()


def options_of(name: str) -> dict[str, Option]:
    own = STEPS[name].options if name in STEPS else ()
    return {option.keyword: option for option in own + _FURTHER.get(name, ())}


def _control(option: Option, label: str, is_expert: bool) -> dict[str, Any]:
    kind = option.kind
    fields: dict[str, Any] = {"keyword": option.keyword, "label": label, "expert": is_expert}
    if isinstance(kind, Number):
        fields |= {"slider": kind.slider, "parts": list(map(in_words, kind.parts))}
        return fields | {"kind": "number", "automatic": option.default is None}
    if isinstance(kind, Choice):
        return fields | {"kind": "choice", "choices": [(n, in_words(n)) for n in kind.names]}
    if kind.or_automatic:
        choices = [(None, "Automatic"), (True, "Yes"), (False, "No")]
        return fields | {"kind": "choice", "choices": choices}
    return fields | {"kind": "switch"}


def described() -> list[dict[str, Any]]:
    return [
        {
            "name": name,
            "title": tool.title,
            "summary": tool.summary,
            "controls": [
                _control(options_of(name)[keyword], label, keyword in tool.expert)
                for keyword, label in (tool.plain | tool.expert).items()
            ],
        }
        for name, tool in TOOLS.items()
    ]


def values_of(step: Step) -> dict[str, Any]:
    options = options_of(step.name).values()
    return {o.keyword: False if o.kind == Switch() else o.default for o in options} | step.options


def new_step(name: str, is_gray: bool) -> Step:
    """A grey photo has only grain for denoising to remove."""
    check_choice("name", name, TOOLS)
    if name == "saturation":
        return Step(name, values_of(Step(name, {})))
    return Step(name, {"luminance": True} if name == "denoise" and is_gray else {})


def with_value(step: Step, keyword: str, value: Any) -> Step:
    """None puts an option back to its default."""
    option = options_of(step.name)[check_choice("keyword", keyword, options_of(step.name))]
    rivals = {"adaptive": "exact", "exact": "adaptive", "illuminant": "local"}
    dropped = keyword, value and rivals.get(keyword)
    options = {name: old for name, old in step.options.items() if name not in dropped}
    if keyword == "illuminant" and options.get("method") == "multiple_lights":
        del options["method"]
    value = option.default if value is None and keyword == "gain" else value
    return step._replace(options=options | ({} if value is None else {keyword: value})).checked()
