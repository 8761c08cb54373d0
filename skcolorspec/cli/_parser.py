"""The subcommands and their flags."""

import argparse
import glob
import math
import os
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import Any

from .._operations import (
    OPERATIONS,
    RESTORE_JPEG,
    STEPS,
    STRENGTH,
    SUGGESTED,
    Choice,
    Operation,
    Option,
    Switch,
)
from ..io._video_formats import CODECS

Parser = argparse.ArgumentParser


class _Version(argparse.Action):
    """Looks the version up only when asked, since that is slow."""

    def __call__(self, parser: Parser, *_: Any, **__: Any) -> None:
        from .._config import __version__

        print(f"skcolorspec {__version__}")
        parser.exit()


class _Output(argparse.Action):
    """A path forgets a slash at its end, which says that it is a folder."""

    def __call__(self, *arguments: Any, **_: Any) -> None:
        options, text = arguments[1:3]
        options.output, options.names_folder = Path(text), text.endswith(("/", os.sep))


def _number(low: float, high: float = math.inf, kind: type = float) -> Callable[[str], Any]:
    def number(text: str) -> Any:
        value = kind(text)
        if not (low <= value <= high and math.isfinite(value)):
            limits = f"at least {low:g}" if high == math.inf else f"from {low:g} to {high:g}"
            raise argparse.ArgumentTypeError(f"{text} is out of range; it must be {limits}")
        return value

    return number


def _command(commands: Any, name: str, summary: str, example: str, writes: bool = True) -> Parser:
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
        add("--overwrite", action="store_true", help="replace output files that exist")
    add("--workers", type=_number(1, kind=int), metavar="N", help="threads (default: all)")
    return parser


def _size_option(add: Callable[..., Any]) -> None:
    add(
        "--max-megapixels",
        type=_number(1e-6),
        default=500,
        metavar="N",
        help="refuse larger files (default: 500)",
    )


def _file_options(parser: Parser, output: str, required: bool = True) -> Callable[..., Any]:
    add = parser.add_argument_group("files").add_argument
    add("-o", "--output", action=_Output, required=required, metavar="OUT", help=output)
    parser.set_defaults(names_folder=False)
    add("--compare", action="store_true", help="write input and result side by side instead")
    add(
        "--quality",
        type=_number(1, 100, int),
        metavar="N",
        help="1 to 100, for JPEG (default: 95), AVIF (90), video, WebP and JPEG XL (as the input)",
    )
    add("--strip-metadata", action="store_true", help="leave out all metadata, place included")
    _size_option(add)
    return add


def _pixel_options(parser: Parser) -> None:
    add = parser.add_argument_group("valid pixels").add_argument
    add(
        "--mask",
        type=Path,
        metavar="FILE",
        help="an image that is white on the part to estimate from",
    )
    add(
        "--ignore-border",
        action=argparse.BooleanOptionalAction,
        help="exclude a frame or bars from the estimate, and leave them unchanged "
        "(default: with --method auto)",
    )


def _codec(name: str) -> str:
    if name not in CODECS:
        from ..video._file import check_codec

        try:
            check_codec(name)
        except (ImportError, ValueError) as error:
            raise argparse.ArgumentTypeError(str(error).replace("`codec`", "it")) from None
    return name


def _video_options(parser: Parser) -> None:
    add = parser.add_argument_group("video").add_argument
    add("--videos", action="store_true", help="do the videos in a folder too")
    add(
        "--smoothing",
        type=_number(0, 60),
        default=1.0,
        metavar="SECONDS",
        help="how far before and after a frame to average the estimates (default: 1)",
    )
    add(
        "--codec",
        type=_codec,
        metavar="NAME",
        help="h264, hevc, or any encoder that PyAV has (default: h264; hevc for 10 bits)",
    )
    add("--sdr", action="store_true", help="tone-map HDR, and write 8 bits that play anywhere")
    add("--start", type=_number(0), default=0, metavar="SECONDS", help="leave out the beginning")
    add("--duration", type=_number(1e-3), metavar="SECONDS", help="do only so much, as a trial")


def _add_option(add: Callable[..., Any], option: Option) -> None:
    kind, words = option.kind, [option.help]
    if option.default is not None:
        default = option.default if isinstance(option.default, tuple) else [option.default]
        words.append(f"(default: {' '.join(map(str, default))})")
    settings: dict[str, Any] = {}
    if isinstance(kind, Switch):
        settings["action"] = argparse.BooleanOptionalAction if kind.or_automatic else "store_true"
    elif isinstance(kind, Choice):
        settings = {"choices": kind.names, "default": option.default, "metavar": "NAME"}
        settings["type"] = lambda name: name.replace("-", "_")
        words[0] += f"{': ' if option.help else ''}one of {', '.join(kind.names)}"
    else:
        settings = {"type": _number(kind.low, kind.high), "default": option.default}
        settings |= {"nargs": len(kind.parts), "metavar": kind.parts} if kind.parts else {}
    add(option.flag, help=" ".join(words), **settings)


def _batch_options(
    parser: Parser, output: str, default_format: str, required: bool = True
) -> Callable[..., Any]:
    parser.set_defaults(restores_jpeg=False, dry_run=False, report=None)
    parser.add_argument("inputs", nargs="+", type=Path, metavar="INPUT", help="files or folders")
    add = _file_options(parser, f"{output} file for one input file; otherwise a folder", required)
    add("-r", "--recursive", action="store_true", help="include subfolders, and keep their tree")
    add(
        "--format",
        choices=["png", "jpg", "tif", "webp", "bmp", "avif", "jxl"],
        help=f"for images in an output folder (default: {default_format})",
    )
    add("--keep-gamut", action="store_true", help="edit in the photo's own colour space, not sRGB")
    add("--scheduler", metavar="ADDRESS", help="a dask.distributed cluster that sees these paths")
    return add


def _add_restore_jpeg(commands: Any) -> None:
    summary = "remove the blocks, ringing and colour bleeding of JPEG files"
    parser = _command(commands, "restore-jpeg", summary, "old.jpg -o restored.png")
    _batch_options(parser, "an image", "png")
    parser.set_defaults(
        mask=None, videos=False, raw=False, folder_format="png", save_lut=None, save_recipe=None
    )
    parser.set_defaults(restores_jpeg=True, ignore_border=None)


def _correcting_command(commands: Any, name: str, summary: str, example: str) -> Parser:
    parser = _command(commands, name, summary, example)
    formats = "that of each input; JPEG for HEIC, TIFF for raw"
    add = _batch_options(parser, "an image or video", formats, False)
    add("--raw", action="store_true", help="do the raw files in a folder too")
    parser.set_defaults(folder_format=None, usage_error=parser.error)
    _pixel_options(parser)
    _video_options(parser)
    add = parser.add_argument_group("saving the correction (-o may then be left out)").add_argument
    add("--save-lut", type=Path, metavar="FILE", help="its change of colour on one input, as .cube")
    add("--save-recipe", type=Path, metavar="FILE", help="its steps, for `apply --recipe`")
    return parser


def _steps(text: str) -> tuple[bool, Any]:
    """Return whether the files are read through `restore_jpeg`, and the pipeline that follows."""
    from .._pipeline.pipeline import Pipeline
    from .._pipeline.syntax import NO_STEPS, parse_steps

    first, _, rest = text.partition(",")
    if restores := first.strip().replace("_", "-") == RESTORE_JPEG:
        text = rest or NO_STEPS
    try:
        return restores, Pipeline(*(step.as_callable() for step in parse_steps(text)))
    except ValueError as error:
        raise argparse.ArgumentTypeError(str(error)) from None


def _add_apply(commands: Any) -> None:
    summary = "run several corrections in one go, or a LUT"
    example = "--steps white-balance,denoise:sigma=0.02 holiday -o better"
    parser = _correcting_command(commands, "apply", summary, example)
    add = parser.add_mutually_exclusive_group(required=True).add_argument
    add(
        "--steps",
        type=_steps,
        metavar="NAME[:OPTION=VALUE...],...",
        help=f"in order, from {', '.join(STEPS)}; the first may be {RESTORE_JPEG}",
    )
    add("--recipe", type=Path, metavar="FILE", help="steps that were saved as JSON")
    add("--lut", type=Path, metavar="FILE", help="a lookup table in the format .cube")


def _suggested(text: str) -> list[str]:
    names = [name.strip().replace("_", "-") for name in text.split(",")]
    for name in names:
        if name not in SUGGESTED:
            raise argparse.ArgumentTypeError(f"{name!r} is not one of {', '.join(SUGGESTED)}")
    return names


def _add_enhance(commands: Any) -> None:
    summary = "find what each photo needs, and do only that"
    parser = _correcting_command(commands, "enhance", summary, "holiday -o better")
    add = parser.add_argument
    _add_option(add, STRENGTH)
    names: dict[str, Any] = {"type": _suggested, "action": "extend", "metavar": "NAME,..."}
    add("--only", help=f"choose only among these: {', '.join(SUGGESTED)}", **names)
    add("--skip", help="never choose these", **names)
    add("--dry-run", action="store_true", help="print each file's steps, and change nothing")
    add("--report", type=Path, metavar="FILE.html", help="a page with each photo before and after")


def _add_operation(commands: Any, operation: Operation) -> None:
    parser = _correcting_command(commands, operation.name, operation.summary, operation.example)
    one_of = parser.add_mutually_exclusive_group() if operation.exclusive else parser
    for option in operation.options:
        _add_option(
            (one_of if option.keyword in operation.exclusive else parser).add_argument, option
        )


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
    add = parser.add_argument
    _add_option(
        add,
        Option("method", Choice(("auto", "levin", "tv", "patchmatch", "line_art")), default="auto"),
    )
    add("--save-mask", type=Path, metavar="FILE", help="also write the hints that were detected")
    add("--seed", type=_number(0, kind=int), default=0, help="for --exemplar (default: 0)")
    _pixel_options(parser)


def _add_studio(commands: Any) -> None:
    summary = "paint strokes and move sliders in a browser, and see the result at once"
    add = _command(commands, "studio", summary, "grandmother.jpg", writes=False).add_argument
    add("photo", nargs="?", type=Path, metavar="PHOTO", help="(default: offer some samples)")
    add("--port", type=_number(0, 65535, int), default=0, metavar="N", help="(default: a free one)")
    add("--no-browser", action="store_true", help="only print the address")
    _size_option(add)


def build_parser() -> Parser:
    parser = Parser(
        prog="skcolorspec",
        description="Colour repair that keeps luminance and hue, always in gamut.",
        epilog="example:\n  skcolorspec enhance holiday -o better",
        formatter_class=argparse.RawDescriptionHelpFormatter,
        allow_abbrev=False,
    )
    parser.add_argument("--version", action=_Version, nargs=0, help="show the version and exit")
    commands = parser.add_subparsers(dest="command", required=True, metavar="COMMAND")
    _add_enhance(commands)
    demo = _command(commands, "demo", "show what it does, on bundled photos", "-o demo.png")
    demo.add_argument(
        "-o",
        "--output",
        type=Path,
        metavar="OUT",
        help="the picture (default: skcolorspec-demo.png)",
    )
    _add_colorize(commands)
    for operation in OPERATIONS.values():
        _add_operation(commands, operation)
    _add_apply(commands)
    _add_restore_jpeg(commands)
    _add_studio(commands)
    return parser


def _expanded(given: Path) -> list[Path]:
    """The shells of Windows leave ``*`` and ``?`` to the program. Brackets are part of a name."""
    if os.path.lexists(given) or not {"*", "?"} & set(str(given)):
        return [given]
    return sorted(map(Path, glob.glob(str(given).replace("[", "[[]")))) or [given]


def parse(arguments: Sequence[str] | None) -> argparse.Namespace:
    options = build_parser().parse_args(arguments)
    if "inputs" in options:
        options.inputs = [path for given in options.inputs for path in _expanded(given)]
    usage_error = vars(options).pop("usage_error", None)
    if usage_error and not options.output:
        only_saves = (options.save_lut or options.save_recipe) and not options.report
        if not (options.dry_run or only_saves):
            usage_error("the following arguments are required: -o/--output")
    return options
