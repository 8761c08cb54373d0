"""The subcommands and their flags."""

import argparse
import math
from collections.abc import Callable
from pathlib import Path
from typing import Any

from .. import _config

Parser = argparse.ArgumentParser


def _number(low: float, high: float = math.inf, kind: type = float) -> Callable[[str], Any]:
    def number(text: str) -> Any:
        value = kind(text)
        if not (low <= value <= high and math.isfinite(value)):
            limits = f"at least {low:g}" if high == math.inf else f"from {low:g} to {high:g}"
            raise argparse.ArgumentTypeError(f"{text} is out of range; it must be {limits}")
        return value

    return number


def _method(parser: Parser, *names: str) -> None:
    parser.add_argument(
        "--method",
        choices=names,
        default="auto",
        type=lambda name: name.replace("-", "_"),
        metavar="NAME",
        help=f"one of {', '.join(names)} (default: auto)",
    )


def _command(commands: Any, name: str, summary: str, example: str) -> Parser:
    parser = commands.add_parser(
        name,
        help=summary,
        description=summary[0].upper() + summary[1:] + ".",
        epilog=f"example:\n  skcolorspec {name} {example}",
        formatter_class=argparse.RawDescriptionHelpFormatter,
        allow_abbrev=False,  # an abbreviation would stop working when a flag is added
    )
    add = parser.add_argument_group("running").add_argument
    add("--overwrite", action="store_true", help="replace output files that exist")
    add("--workers", type=_number(1, kind=int), metavar="N", help="threads (default: all)")
    return parser


def _file_options(parser: Parser, output: str) -> Callable[..., Any]:
    add = parser.add_argument_group("files").add_argument
    add("-o", "--output", type=Path, required=True, metavar="OUT", help=output)
    add("--compare", action="store_true", help="write input and result side by side instead")
    add(
        "--max-megapixels",
        type=_number(1e-6),
        default=500,
        metavar="N",
        help="refuse larger files (default: 500)",
    )
    return add


def _batch(commands: Any, name: str, summary: str, example: str) -> Parser:
    parser = _command(commands, name, summary, example)
    parser.add_argument("inputs", nargs="+", type=Path, metavar="INPUT", help="files or folders")
    add = _file_options(parser, "an image file for one input file; otherwise a folder")
    add("-r", "--recursive", action="store_true", help="include subfolders, and keep their tree")
    add(
        "--format",
        choices=["png", "jpg", "tif", "webp", "bmp"],
        help="the format for an output folder (default: that of each input)",
    )
    add("--scheduler", metavar="ADDRESS", help="a dask.distributed cluster that sees these paths")
    return parser


def _add_colorize(commands: Any) -> None:
    parser = _command(
        commands,
        "colorize",
        "colour a grey photo from painted strokes or a similar photo",
        "grey.png --hints painted.png -o colour.png",
    )
    parser.add_argument("gray", type=Path, metavar="GRAY", help="the photo")
    _file_options(parser, "the image file to write")
    source = parser.add_mutually_exclusive_group(required=True).add_argument
    source("--hints", type=Path, metavar="FILE", help="a painted copy, or a layer of strokes")
    source("--exemplar", type=Path, metavar="FILE", help="a colour photo of a similar scene")
    _method(parser, "auto", "levin", "tv", "patchmatch")
    add = parser.add_argument
    add("--save-mask", type=Path, metavar="FILE", help="also write the hints that were detected")
    add("--seed", type=_number(0, kind=int), default=0, help="for --exemplar (default: 0)")


def _add_restoration(commands: Any) -> None:
    parser = _batch(
        commands, "denoise", "remove colour noise and blotches", "noisy.jpg -o clean.png"
    )
    _method(parser, "auto", "tv")
    parser.add_argument(
        "--sigma", type=_number(0, 1), help="noise level, 0 to 1 (default: measured)"
    )

    parser = _batch(commands, "dehaze", "remove haze, by day or by night", "hills.jpg -o clear.jpg")
    _method(
        parser,
        "auto",
        "dark_channel",
        "underwater_dark_channel",
        "boundary_constraint",
        "haze_lines",
    )
    add = parser.add_argument
    add("--strength", type=_number(0, 1), help="share of the haze to remove, 0 to 1")
    add("--airlight", type=_number(0, 1), nargs=3, metavar=("R", "G", "B"), help="each 0 to 1")
    add("--compensate", action=argparse.BooleanOptionalAction, help="apply 3C first, or never")

    parser = _batch(
        commands, "underwater", "remove the cast and veil of water", "dives -r -o fixed"
    )
    _method(parser, "auto", "fusion")


def _add_color(commands: Any) -> None:
    parser = _batch(
        commands, "white-balance", "remove the light's colour", "room.jpg -o neutral.jpg"
    )
    _method(
        parser,
        *("auto", "gray_world", "max_rgb", "shades_of_gray", "gray_edge", "weighted_gray_edge"),
        *("pca", "grayness_index"),
    )
    add = parser.add_argument
    add("--illuminant", type=_number(0), nargs=3, metavar=("R", "G", "B"), help="in linear RGB")
    add("--linear", action="store_true", help="the files are linear in light, not sRGB")

    add = _batch(
        commands, "compensate", "rebuild a lost colour channel (3C)", "street.jpg -o fixed.jpg"
    ).add_argument
    add(
        "--strength",
        type=_number(0, 10),
        nargs=2,
        default=(0.7, 0.7),
        metavar=("A", "B"),
        help="for red-green and yellow-blue (default: 0.7 0.7)",
    )
    add("--sigma", type=_number(1e-6, 1), help="share of the longer side (default: 0.15)")
    add("--space", choices=["lab", "opponent"], default="lab", help="(default: lab)")
    add("--gamut", choices=["fit", "clip"], default="fit", help="(default: fit)")

    parser = _batch(commands, "equalize", "spread the tones, keeping hue", "dim.jpg -o even.jpg")
    kind = parser.add_mutually_exclusive_group().add_argument
    kind("--adaptive", action="store_true", help="equalise locally (CLAHE)")
    kind("--exact", action="store_true", help="make the histogram exactly flat")
    add = parser.add_argument
    add("--clip-limit", type=_number(0, 1), default=0.01, help="for --adaptive (default: 0.01)")
    add(
        "--projection",
        choices=["auto", "multiplicative", "oblique"],
        default="auto",
        help="how chroma follows luminance (default: auto)",
    )


def build_parser() -> Parser:
    parser = Parser(
        prog="skcolorspec",
        description="Colour repair that keeps luminance and hue, always in gamut.",
        epilog="example:\n  skcolorspec dehaze hills.jpg -o clear.jpg",
        formatter_class=argparse.RawDescriptionHelpFormatter,
        allow_abbrev=False,
    )
    parser.add_argument("--version", action="version", version=f"skcolorspec {_config.__version__}")
    commands = parser.add_subparsers(dest="command", required=True, metavar="COMMAND")
    demo = _command(commands, "demo", "show what it does, on bundled photos", "-o demo.png")
    demo.add_argument(
        "-o",
        "--output",
        type=Path,
        metavar="OUT",
        help="the picture (default: skcolorspec-demo.png)",
    )
    _add_colorize(commands)
    _add_restoration(commands)
    _add_color(commands)
    return parser
