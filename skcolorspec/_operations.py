"""The table of operations. Each one's command, recipe step and studio controls follow from its row.

Recipes and the studio's saved work store these names, and rely on the defaults: change neither. The
table imports nothing heavy, so that the command can show its help at once.
"""

import math
from collections.abc import Callable, Mapping
from typing import Any, NamedTuple


def dashed(typed: str) -> str:
    """Spell a name as commands and flags are. People may type any case, and ``-`` or ``_``."""
    return typed.strip().lower().replace("_", "-")


def underscored(typed: str) -> str:
    """Spell a name as keywords and their choices are."""
    return dashed(typed).replace("-", "_")


class Number(NamedTuple):
    """One number or several, in the range that the function takes."""

    low: float
    high: float = math.inf
    parts: tuple[str, ...] = ()  # their names, if it is several numbers
    slider: tuple[float, float] | None = None  # its useful range, if the studio is to offer it
    excludes_low: bool = False
    is_color: bool = False  # whether Python may give it in an image's unsigned dtype


class OneOf(NamedTuple):
    names: tuple[str, ...]


class Switch(NamedTuple):
    or_automatic: bool = False  # whether leaving it out differs from turning it off


class Idle(NamedTuple):
    """When a control does nothing, and why."""

    #: Tests a step's values. These also have "is_gray" for the photo, and "by_exemplar".
    applies: Callable[[Mapping[str, Any]], Any]
    reason: str


class Option(NamedTuple):
    """A keyword of an operation's function. It is a flag, and with a `label` also a control."""

    keyword: str
    kind: Number | OneOf | Switch
    help: str = ""
    default: Any = None
    label: str = ""
    is_expert: bool = False  # whether its control is folded away
    idle: tuple[Idle, ...] = ()
    #: The options that cannot be given beside it.
    replaces: tuple[str, ...] = ()
    #: The same for single values of other options, as pairs of a keyword and a value.
    rules_out: tuple[tuple[str, Any], ...] = ()
    #: Whether `default` is the operation's own, and takes the place of the function's.
    has_own_default: bool = False
    #: The value with which the studio adds the step, if not the default; and for a grey photo.
    first_value: Any = None
    first_value_if_gray: Any = None

    @property
    def flag(self) -> str:
        return f"--{dashed(self.keyword)}"


class Alternative(NamedTuple):
    """A switch that chooses another function."""

    switch: str
    function: str


class Operation(NamedTuple):
    """A step by name. With `help` it is also a command, and with a `tool` in the studio."""

    name: str
    function: str  # its module within the package, and its name
    options: tuple[Option, ...] = ()
    help: tuple[str, str] | None = None  # a summary, and the arguments of an example
    tool: str = ""  # what it is for, as a sentence in everyday words
    effect: str = "Corrected"  # what it has done to a photo, in a few such words, for the report
    only_color: bool = False  # whether a grey photo has nothing for it to change
    alternative: Alternative | None = None
    #: If it works on the file, the function for `Step.decode`. No recipe can then hold it.
    decoder: str | None = None

    @property
    def functions(self) -> tuple[str, ...]:
        return (self.function, self.alternative.function) if self.alternative else (self.function,)

    @property
    def own_defaults(self) -> dict[str, Any]:
        return {each.keyword: each.default for each in self.options if each.has_own_default}


NO_COLOR = "This photo is grey, so there is no colour to change."
_GRAY = Idle(lambda values: values["is_gray"], NO_COLOR)
_PICKED = Idle(
    lambda values: values["illuminant"] or values["gray"],
    "The grey that you picked decides the light.",
)
_ALREADY_LOCAL = Idle(
    lambda values: values["method"] == "multiple_lights", "This method does so by itself."
)
_NO_EXPOSURE = Idle(
    lambda values: not (values["stops"] or values["shadows"] or values["highlights"]),
    "Move one of the sliders first.",
)
_ONLY_GRAIN = Idle(lambda values: values["is_gray"] and not values["luminance"], NO_COLOR)
_NOT_ADAPTIVE = Idle(
    lambda values: not values["adaptive"], "It needs each area to be treated by itself."
)
_BY_EXEMPLAR = Idle(lambda values: values["by_exemplar"], "The second photo gives the colours.")


def _method(*names: str, idle: tuple[Idle, ...] = ()) -> Option:
    return Option("method", OneOf(("auto", *names)), "", "auto", "Method", True, idle)


_FRACTION, _EITHER_WAY = Number(0, 1, slider=(0, 1)), Number(-1, 1, slider=(-1, 1))
_RELIGHTING = Number(-4, 4, slider=(-1, 1))
_RGB = ("R", "G", "B")
STRENGTH = Option(
    "strength", _FRACTION, "0 changes nothing, 1 is the whole correction", 1, "Strength"
)
_PROJECTION = Option(
    "projection",
    OneOf(("auto", "multiplicative", "oblique", "perceptual", "vivid")),
    "how chroma follows luminance",
    "auto",
    "How colours follow the brightness",
    is_expert=True,
    idle=(_GRAY,),
    first_value="vivid",  # strong colours matter more to a person than an exact luminance
)
_ONE_LIGHT = (("method", "multiple_lights"),)
_COMPENSATE = Option(
    "compensate", Switch(), "apply 3C first", None, "First rebuild a lost colour", True, (_GRAY,)
)

RESTORE_JPEG = "restore-jpeg"

_TABLE = (
    Operation(
        "restore-faded",
        "restoration.restore_faded",
        (STRENGTH,),
        help=("restore a faded print or slide", "slides -o restored"),
        tool="Bring back the colours of an old print or slide.",
        effect="Faded colours brought back",
    ),
    Operation(
        "white-balance",
        "color.white_balance",
        (
            STRENGTH,
            _method(
                *("gray_world", "max_rgb", "shades_of_gray", "gray_edge", "weighted_gray_edge"),
                *("pca", "grayness_index", "bayesian", "natural_statistics", "multiple_lights"),
                idle=(_PICKED,),
            ),
            Option(
                "illuminant",
                Number(0, parts=_RGB),
                "in linear RGB",
                replaces=("local", "gray"),
                rules_out=_ONE_LIGHT,
            ),
            Option(
                "gray",
                Number(0, 1, parts=_RGB),
                "the colour that a grey thing has in the photo",
                replaces=("local", "illuminant"),
                rules_out=_ONE_LIGHT,
            ),
            Option(
                "local",
                Switch(),
                "let the light vary, as between a window and a lamp",
                label="There are two kinds of light, such as a window and a lamp",
                idle=(_PICKED, _ALREADY_LOCAL),
            ),
            Option(
                "linear",
                Switch(),
                "the files are linear in light, not sRGB",
                label="The file is linear in light",
                is_expert=True,
            ),
        ),
        help=("remove the light's colour", "room.jpg -o neutral.jpg"),
        tool="Remove a tint, so that white things look white.",
        effect="Tint removed",
        only_color=True,
    ),
    Operation(
        "temperature",
        "color.adjust_temperature",
        (
            Option("warmth", _RELIGHTING, default=0, label="Warmth, from blue to orange"),
            Option("tint", _RELIGHTING, default=0, label="Tint, from green to magenta"),
        ),
        tool="Make the light warmer or cooler.",
        effect="Made warmer or cooler",
    ),
    Operation(
        "exposure",
        "exposure.adjust_exposure",
        (
            Option("stops", Number(-16, 16, slider=(-3, 3)), default=0, label="Stops"),
            Option("shadows", _EITHER_WAY, default=0, label="Shadows"),
            Option("highlights", _EITHER_WAY, default=0, label="Highlights"),
            _PROJECTION._replace(idle=(_GRAY, _NO_EXPOSURE)),
        ),
        tool="Make the photo, its shadows or its highlights brighter or darker.",
        effect="Brightness changed",
    ),
    Operation(
        "low-light",
        "restoration.enhance_low_light",
        (
            STRENGTH,
            _method("lime"),
            Option(
                "denoise",
                Switch(or_automatic=True),
                "remove the noise afterwards, or never",
                label="Remove noise afterwards",
                is_expert=True,
            ),
        ),
        help=("brighten a dark or backlit photo", "dusk.jpg -o bright.jpg"),
        tool="Lift a dark photo, or faces against the light.",
        effect="Brightened",
    ),
    Operation(
        "levels",
        "exposure.rescale_intensity",
        (
            Option(
                "clip",
                Number(0, 49, slider=(0, 10)),
                "per cent of the pixels, at each end",
                0.5,
                "Contrast",
                has_own_default=True,
            ),
            Option(
                "gamma",
                Number(0, 1e6, slider=(0.3, 2.5), excludes_low=True),
                "below 1 brightens, above darkens",
                1,
                "Darkness of the middle tones",
            ),
            STRENGTH._replace(is_expert=True),
            _PROJECTION,
        ),
        help=(
            "stretch the tones from black to white, keeping hue",
            "flat.jpg -o lively.jpg --clip 1 --gamma 0.8",
        ),
        tool="Stretch a flat photo from black to white.",
        effect="Given more contrast",
    ),
    Operation(
        "denoise",
        "restoration.denoise_chroma",
        (
            STRENGTH._replace(idle=(_ONLY_GRAIN,)),
            Option(
                "luminance",
                Switch(),
                "also remove the grain of the luminance",
                label="Also smooth the grain",
                first_value_if_gray=True,
            ),
            _method("tv", idle=(_GRAY,)),
            Option(
                "sigma",
                Number(0, 1, slider=(0, 0.15)),
                "noise level, 0 to 1 (default: measured)",
                label="Amount of colour noise",
                is_expert=True,
                idle=(_GRAY,),
            ),
        ),
        help=("remove colour noise and blotches, and grain if asked", "noisy.jpg -o clean.png"),
        tool="Clean up coloured specks. Zoom in to judge it.",
        effect="Specks removed",
    ),
    Operation(
        "saturation",
        "color.adjust_saturation",
        (
            Option(
                "gain",
                Number(0, 1e30, slider=(0, 2)),
                label="Amount of colour",
                default=1.2,
                first_value=1.2,
            ),
        ),
        tool="Make the colours stronger or weaker.",
        effect="Colours made stronger or weaker",
        only_color=True,
    ),
    Operation(
        "dehaze",
        "restoration.dehaze",
        (
            STRENGTH._replace(help="fraction of the haze to remove, 0 to 1", default=None),
            _method(
                *("dark_channel", "underwater_dark_channel", "boundary_constraint", "haze_lines"),
                *("color_lines", "glow", "night_fusion", "max_reflectance"),
            ),
            Option("airlight", Number(0, 1, _RGB, is_color=True), "each 0 to 1"),
            _COMPENSATE._replace(kind=Switch(or_automatic=True), help="apply 3C first, or never"),
        ),
        help=("remove haze, by day or by night", "hills.jpg -o clear.jpg"),
        tool="See through mist, fog or smoke.",
        effect="Haze removed",
    ),
    Operation(
        "underwater",
        "restoration.enhance_underwater",
        (STRENGTH, _method("fusion", "haze_lines", "wavelength_compensation"), _COMPENSATE),
        help=("remove the cast and veil of water", "dives -r -o fixed"),
        tool="Remove the blue or green of the water.",
        effect="Colour of the water removed",
    ),
    Operation(
        "equalize",
        "exposure.equalize_hist",
        (
            Option(
                "adaptive",
                Switch(),
                "equalise locally (CLAHE)",
                label="Treat each area by itself",
                replaces=("exact",),
            ),
            Option(
                "clip_limit",
                Number(0, slider=(0.001, 0.1)),
                "the most contrast, if adaptive",
                0.01,
                "Local contrast",
                idle=(_NOT_ADAPTIVE,),
            ),
            Option(
                "exact",
                Switch(),
                "make the histogram exactly flat",
                label="Use every tone equally often",
                is_expert=True,
                replaces=("adaptive",),
            ),
            _PROJECTION,
        ),
        help=("spread the tones, keeping hue", "dim.jpg -o even.jpg"),
        tool="Give dark and light parts the same room, to show detail.",
        effect="Tones spread out",
        alternative=Alternative("adaptive", "exposure.equalize_adapthist"),
    ),
    Operation(
        "compensate",
        "color.compensate_channels",
        (
            Option(
                "strength",
                Number(0, 10, ("A", "B"), (0, 1.5)),
                "for red-green and yellow-blue",
                (0.7, 0.7),
                "Strength",
            ),
            Option(
                "sigma",
                Number(0, 1, slider=(0.02, 0.5), excludes_low=True),
                "fraction of the longer side",
                0.15,
                "Size of the area",
                is_expert=True,
            ),
            Option("space", OneOf(("lab", "opponent")), "", "lab", "Colour space", True),
            Option("gamut", OneOf(("fit", "clip")), "", "fit", "Colours out of range", True),
        ),
        help=("rebuild a lost colour channel (3C)", "street.jpg -o fixed.jpg"),
        tool="Help a photo that was taken under a strongly coloured light.",
        effect="Lost colour rebuilt",
        only_color=True,
    ),
    Operation("color-matrix", "color.apply_color_matrix", effect="Colours matched to a chart"),
    Operation("compensate-red", "color.compensate_red", effect="Red brought back", only_color=True),
    Operation("denoise-luminance", "restoration.denoise_luminance", effect="Grain smoothed"),
    Operation(
        "denoise-tv",
        "restoration.denoise_tv_chroma",
        effect="Coloured specks removed",
        only_color=True,
    ),
    Operation("gamma", "exposure.adjust_gamma", effect="Middle tones changed"),
    Operation("log", "exposure.adjust_log", effect="Dark tones changed"),
    Operation("sigmoid", "exposure.adjust_sigmoid", effect="Contrast changed"),
    Operation("hue", "color.adjust_hue", effect="Hues turned", only_color=True),
    Operation(
        RESTORE_JPEG,
        "restoration.restore_jpeg",
        effect="Blocks from compression removed",
        decoder="restoration._jpeg.restore.read_restored",
    ),
)
OPERATIONS = {operation.name: operation for operation in _TABLE}

COLORIZE_METHODS = {
    "hints": ("auto", "levin", "tv", "line_art"),
    "exemplar": ("auto", "patchmatch"),
}
#: It needs a second picture, so it is a tool of the studio and no step of a pipeline.
COLORIZING = Operation(
    "colorize",
    "restoration.colorize",
    (
        _method(
            *COLORIZE_METHODS["hints"][1:],
            idle=(_BY_EXEMPLAR,),
        ),
    ),
    tool="Paint a stroke inside each thing. The colour finds the edges.",
    effect="Coloured by hand",
)

#: What `suggest` chooses among. Only the command can choose the first, which needs the file.
SUGGESTED = (
    RESTORE_JPEG,
    *("denoise", "restore-faded", "underwater", "white-balance", "dehaze", "low-light", "levels"),
)
