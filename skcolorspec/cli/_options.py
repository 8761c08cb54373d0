"""The flags that several subcommands share."""

import argparse
import math
import os
from collections.abc import Callable
from pathlib import Path
from typing import Any

from .._operations import OneOf, Option, Switch, dashed, underscored
from ..io._video_formats import CODECS


class _Once(argparse.Action):
    """Stores a value, and refuses a second one that differs, which would silently replace it."""

    def __call__(self, parser: Any, options: Any, value: Any, flag: str | None = None) -> None:
        if parser.given.setdefault(self.dest, value) != value:
            raise argparse.ArgumentError(self, "it is given twice. Remove one")
        setattr(options, self.dest, value)


class _OnOrOff(_Once, argparse.BooleanOptionalAction):
    def __call__(self, parser: Any, options: Any, value: Any, flag: str | None = None) -> None:
        super().__call__(parser, options, not str(flag).startswith("--no-"))


class _Output(_Once):
    """Stores a path, and whether it ended in a slash, which says that it is a folder."""

    def __call__(self, parser: Any, options: Any, value: Any, flag: str | None = None) -> None:
        super().__call__(parser, options, Path(value))
        options.names_folder = value.endswith(("/", os.sep))


class Parser(argparse.ArgumentParser):
    """A parser that refuses a flag that is given twice. `given` has the values met so far."""

    def __init__(self, **settings: Any) -> None:
        super().__init__(**settings)
        self.given: dict[str, Any] = {}
        self.register("action", None, _Once)

    def parse_known_args(self, args: Any = None, namespace: Any = None) -> Any:
        self.given.clear()
        return super().parse_known_args(args, namespace)


def number_in(
    low: float, high: float = math.inf, kind: type = float, excludes_low: bool = False
) -> Callable[[str], Any]:
    """Return a parser of numbers in a range."""

    def number(text: str) -> Any:
        try:
            value = kind(text)
        except ValueError:
            advice = ". Write decimals with a point" if "," in text and kind is float else ""
            noun = "a number" if kind is float else "a whole number"
            raise argparse.ArgumentTypeError(f"{text!r} is not {noun}{advice}") from None
        if not (low <= value <= high and math.isfinite(value)):
            limits = f"at least {low:g}" if high == math.inf else f"from {low:g} to {high:g}"
            raise argparse.ArgumentTypeError(f"{text} is out of range; it must be {limits}")
        if excludes_low and value == low:
            raise argparse.ArgumentTypeError(f"{text} is out of range; it must be above {low:g}")
        return value

    return number


def add_command(
    commands: Any, name: str, summary: str, example: str, writes: bool = True
) -> Parser:
    parser = commands.add_parser(
        name,
        help=summary,
        description=summary[0].upper() + summary[1:] + ".",
        epilog=f"example:\n  skcolorspec {name} {example}",
        formatter_class=argparse.RawDescriptionHelpFormatter,
        allow_abbrev=False,  # an abbreviation would stop working when a flag is added
    )
    add = parser.add_argument_group("running").add_argument
    if writes:
        add("--overwrite", action="store_true", help="replace output files, even changed ones")
    add("--workers", type=number_in(1, kind=int), metavar="N", help="threads (default: all)")
    return parser


def add_size_option(add: Callable[..., Any]) -> None:
    add(
        "--max-megapixels",
        type=number_in(1e-6),
        default=500,
        metavar="N",
        help="refuse larger files (default: 500)",
    )


def add_file_options(parser: Parser, output: str, required: bool = True) -> Callable[..., Any]:
    add = parser.add_argument_group("files").add_argument
    add("-o", "--output", action=_Output, required=required, metavar="OUT", help=output)
    add("--compare", action="store_true", help="write input and result side by side instead")
    add(
        "--quality",
        type=number_in(1, 100, int),
        metavar="N",
        help="1 to 100, for JPEG (default: 95), AVIF (90), video, WebP and JPEG XL (as the input)",
    )
    add("--report", type=Path, metavar="FILE.html", help="a page with each photo before and after")
    add("--strip-metadata", action="store_true", help="leave out all metadata, place included")
    add_size_option(add)
    return add


def add_pixel_options(parser: Parser) -> None:
    add = parser.add_argument_group("valid pixels").add_argument
    add(
        "--mask",
        type=Path,
        metavar="FILE",
        help="an image that is white on the part to estimate from",
    )
    add(
        "--ignore-border",
        action=_OnOrOff,
        help="exclude a frame or bars from the estimate, and leave them unchanged "
        "(default: with --method auto)",
    )


def _codec(name: str) -> str:
    if dashed(name) in CODECS:
        return dashed(name)
    from ..video._file import check_codec

    try:
        return check_codec(name)
    except (ImportError, ValueError) as error:
        raise argparse.ArgumentTypeError(str(error).replace("`codec`", "it")) from None


def add_encoding_options(add: Callable[..., Any]) -> None:
    add(
        "--codec",
        type=_codec,
        metavar="NAME",
        help="h264, hevc, or any encoder that PyAV has (default: h264; hevc for 10 bits)",
    )
    add("--sdr", action="store_true", help="tone-map HDR, and write 8 bits that play anywhere")


def add_video_options(parser: Parser) -> None:
    add = parser.add_argument_group("video").add_argument
    add("--videos", action="store_true", help="do the videos in a folder too")
    add(
        "--smoothing",
        type=number_in(0, 60),
        default=1.0,
        metavar="SECONDS",
        help="how far before and after a frame to average the estimates (default: 1)",
    )
    add_encoding_options(add)
    add("--start", type=number_in(0), default=0, metavar="SECONDS", help="leave out the beginning")
    add("--duration", type=number_in(1e-3), metavar="SECONDS", help="do only so much, as a trial")


def add_option(add: Callable[..., Any], option: Option) -> None:
    kind, words = option.kind, [option.help]
    if option.default is not None:
        default = option.default if isinstance(option.default, tuple) else [option.default]
        words.append(f"(default: {' '.join(map(str, default))})")
    settings: dict[str, Any] = {}
    if isinstance(kind, Switch):
        settings["action"] = _OnOrOff if kind.or_automatic else "store_true"
    elif isinstance(kind, OneOf):
        settings = {"choices": kind.names, "default": option.default, "metavar": "NAME"}
        settings["type"] = underscored
        words[0] += f"{': ' if option.help else ''}one of {', '.join(kind.names)}"
    else:
        settings = {
            "type": number_in(kind.low, kind.high, float, kind.excludes_low),
            "default": option.default,
        }
        settings |= {"nargs": len(kind.parts), "metavar": kind.parts} if kind.parts else {}
    add(option.flag, help=" ".join(words), **settings)


def add_batch_options(
    parser: Parser, output: str, default_format: str, required: bool = True
) -> Callable[..., Any]:
    parser.add_argument("inputs", nargs="+", type=Path, metavar="INPUT", help="files or folders")
    add = add_file_options(
        parser, f"{output} file for one input file; otherwise a folder", required
    )
    add("-r", "--recursive", action="store_true", help="include subfolders, and keep their tree")
    add(
        "--format",
        type=dashed,
        choices=["png", "jpg", "tif", "webp", "bmp", "avif", "jxl"],
        help=f"for images in an output folder (default: {default_format})",
    )
    add("--keep-gamut", action="store_true", help="edit in the photo's own colour space, not sRGB")
    add("--scheduler", metavar="ADDRESS", help="a dask.distributed cluster that sees these paths")
    return add
