"""The subcommands, and the flags that are their own."""

import argparse
import glob
import os
import re
import sys
from collections.abc import Sequence
from pathlib import Path
from typing import Any

from .._operations import (
    OPERATIONS,
    RESTORE_JPEG,
    STRENGTH,
    SUGGESTED,
    OneOf,
    Operation,
    Option,
    dashed,
)
from ._options import (
    Parser,
    add_batch_options,
    add_command,
    add_encoding_options,
    add_file_options,
    add_option,
    add_pixel_options,
    add_size_option,
    add_video_options,
    number_in,
)


class _Version(argparse.Action):
    """Looks the version up only when asked, since that is slow."""

    def __call__(self, parser: Any, *_: Any, **__: Any) -> None:
        from .._config import __version__

        print(f"skcolorspec {__version__}")
        parser.exit()


def _add_restore_jpeg(commands: Any) -> None:
    summary = "remove the blocks, ringing and colour bleeding of JPEG files"
    parser = add_command(commands, RESTORE_JPEG, summary, "old.jpg -o restored.png")
    add_batch_options(parser, "an image", "png")


def _correcting_command(commands: Any, name: str, summary: str, example: str) -> Parser:
    parser = add_command(commands, name, summary, example)
    formats = "that of each input; JPEG for HEIC, TIFF for raw"
    add = add_batch_options(parser, "an image or video", formats, False)
    add("--raw", action="store_true", help="do the raw files in a folder too")
    parser.set_defaults(usage_error=parser.error)
    add_pixel_options(parser)
    add_video_options(parser)
    add = parser.add_argument_group("saving the correction (-o may then be left out)").add_argument
    add(
        "--save-lut",
        type=Path,
        metavar="FILE",
        help="its change of colour: .cube or .png",
    )
    add("--save-recipe", type=Path, metavar="FILE", help="its steps, for `apply --recipe`")
    add("--save-parameters", type=Path, metavar="FILE", help="what it estimated, as JSON")
    group = parser.add_argument_group("one correction for a series")
    add = group.add_mutually_exclusive_group().add_argument
    add("--same", action="store_true", help="estimate once, for photos of one light and distance")
    add("--like", action="append", type=Path, metavar="FILE", help="or from this file; repeatable")
    return parser


class _Steps(argparse.Action):
    """Adds to the steps."""

    def __call__(self, parser: Any, options: Any, text: Any, flag: str | None = None) -> None:
        from .._pipeline.syntax import parse_steps

        try:
            steps = parse_steps(text, follows_others=options.steps is not None)
        except ValueError as error:
            raise argparse.ArgumentError(self, str(error)) from None
        options.steps = [*(options.steps or ()), *steps]


def _add_apply(commands: Any) -> None:
    summary = "run several corrections in one go, or a LUT"
    example = "--steps white-balance,denoise:sigma=0.02 holiday -o better"
    parser = _correcting_command(commands, "apply", summary, example)
    group = parser.add_argument_group("what to apply (one kind; each further one follows the last)")
    add = group.add_mutually_exclusive_group(required=True).add_argument
    add(
        "--steps",
        action=_Steps,
        metavar="NAME[:OPTION=VALUE...],...",
        help=f"in order, from {', '.join(OPERATIONS)}; the first may be {RESTORE_JPEG}",
    )
    files: dict[str, Any] = {"action": "append", "type": Path, "metavar": "FILE"}
    add("--recipe", help="steps that were saved as JSON", **files)
    add("--lut", help="a lookup table: a .cube file or a HaldCLUT image", **files)
    add_option(group.add_argument, STRENGTH._replace(help=f"of each LUT: {STRENGTH.help}"))


def _add_match(commands: Any) -> None:
    summary = "bring photos to the colours of a reference"
    example = "timelapse --to timelapse/0001.jpg -o even"
    add = _correcting_command(commands, "match", summary, example).add_argument
    add("--to", type=Path, required=True, metavar="REFERENCE", help="the photo to match")
    methods = OneOf(("gains", "linear", "histograms"))
    add_option(add, Option("method", methods, "gains suits a time-lapse", "gains"))
    add("--linear", action="store_true", help="the files are linear in light, not sRGB")


def _suggested(text: str) -> list[str]:
    names = [dashed(name) for name in text.split(",")]
    for name in names:
        if name not in SUGGESTED:
            cause = repr(name) if name else "the empty name beside a comma"
            raise argparse.ArgumentTypeError(f"{cause} is not one of {', '.join(SUGGESTED)}")
    return names


def _add_enhance(commands: Any) -> None:
    summary = "find what each photo needs, and do only that"
    parser = _correcting_command(commands, "enhance", summary, "holiday -o better")
    add = parser.add_argument
    add_option(add, STRENGTH)
    names: dict[str, Any] = {"type": _suggested, "action": "extend", "metavar": "NAME,..."}
    add("--only", help=f"choose only among these: {', '.join(SUGGESTED)}", **names)
    add("--skip", help="never choose these", **names)
    add("--dry-run", action="store_true", help="print each file's steps, and change nothing")
    add(
        "--plan",
        type=Path,
        metavar="FILE",
        help="a line of steps for each photo: edit it, run again",
    )


def _add_operation(commands: Any, operation: Operation, summary: str, example: str) -> None:
    parser = _correcting_command(commands, operation.name, summary, example)
    pairs = {(option.keyword, other) for option in operation.options for other in option.replaces}
    rivals = {one for one, other in pairs if (other, one) in pairs}
    one_of = parser.add_mutually_exclusive_group() if rivals else parser
    for option in operation.options:
        add_option((one_of if option.keyword in rivals else parser).add_argument, option)


def _photo(name: str) -> tuple[Path]:
    return (Path(name),)


def _add_colorize(commands: Any) -> None:
    parser = add_command(
        commands,
        "colorize",
        "colour a grey photo or film from painted strokes or a similar photo",
        "grey.png --hints painted.png -o colour.png",
    )
    parser.set_defaults(usage_error=parser.error)
    inputs = "a photo or a clip; with --exemplar, also a folder of photos"
    parser.add_argument("inputs", type=_photo, metavar="GRAY", help=inputs)
    add = add_file_options(parser, "the file to write, or the folder for a folder", required=False)
    add("-r", "--recursive", action="store_true", help="include subfolders, and keep their tree")
    source = parser.add_mutually_exclusive_group(required=True).add_argument
    source("--hints", type=Path, metavar="FILE", help="a painted copy, or a layer of strokes")
    source("--exemplar", type=Path, metavar="FILE", help="a colour photo of a similar scene")
    source("--save-keys", type=Path, metavar="FOLDER", help="write frames of a clip, for painting")
    source("--keys", type=Path, metavar="FOLDER", help="colour a clip from those that are painted")
    add_encoding_options(parser.add_argument_group("video").add_argument)
    add = parser.add_argument
    add_option(
        add,
        Option("method", OneOf(("auto", "levin", "tv", "patchmatch", "line_art")), default="auto"),
    )
    add("--save-mask", type=Path, metavar="FILE", help="also write the hints that were detected")
    add("--seed", type=number_in(0, kind=int), default=0, help="for --exemplar (default: 0)")
    add_pixel_options(parser)


def _add_studio(commands: Any) -> None:
    summary = "review a folder, move sliders and paint strokes in a browser"
    add = add_command(commands, "studio", summary, "holiday -o better", writes=False).add_argument
    add("inputs", nargs="*", type=Path, metavar="PHOTO", help="or folders (default: some samples)")
    add("-o", "--output", type=Path, metavar="OUT", help="the folder of results, to save into")
    add("--plan", type=Path, metavar="FILE", help="the plan of `enhance`, to show and to update")
    add("-r", "--recursive", action="store_true", help="include subfolders")
    add(
        "--port",
        type=number_in(0, 65535, int),
        default=0,
        metavar="N",
        help="(default: a free one)",
    )
    add("--no-browser", action="store_true", help="only print the address")
    add_size_option(add)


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
    demo = add_command(commands, "demo", "show what it does, on bundled photos", "-o demo.png")
    demo.add_argument(
        "-o",
        "--output",
        type=Path,
        metavar="OUT",
        help="the picture (default: skcolorspec-demo.png)",
    )
    _add_colorize(commands)
    for operation in OPERATIONS.values():
        if operation.help:
            _add_operation(commands, operation, *operation.help)
    _add_apply(commands)
    _add_match(commands)
    _add_restore_jpeg(commands)
    _add_studio(commands)
    return parser


def _expanded(given: Path) -> list[Path]:
    """Expand ``*`` and ``?``, which the shells of Windows do not. Brackets are part of a name."""
    if os.path.lexists(given) or not {"*", "?"} & set(str(given)):
        return [given]
    return sorted(map(Path, glob.glob(str(given).replace("[", "[[]")))) or [given]


def _respelled(words: Sequence[str]) -> list[str]:
    """Let the command and the long flags be typed in any case, and with ``_`` for ``-``."""
    end = words.index("--") if "--" in words else len(words)
    flags = [re.sub(r"^--[\w-]+(?==|$)", lambda flag: dashed(flag[0]), w) for w in words[:end]]
    return [*map(dashed, flags[:1]), *flags[1:], *words[end:]]


_NO_OUTPUT = "the following arguments are required: -o/--output"


def _misuse_of_colorize(given: dict[str, Any]) -> str | None:
    if given["save_keys"] and given["output"]:
        return "--save-keys writes no result, so it takes no -o. Paint the keys, then use --keys"
    return None if given["save_keys"] or given["output"] else _NO_OUTPUT


def _misuse(given: dict[str, Any]) -> str | None:
    if given["command"] == "colorize":
        return _misuse_of_colorize(given)
    if given["command"] == "apply" and given["strength"] != 1 and not given["lut"]:
        return "--strength is for --lut. Give a step its own, as in dehaze:strength=0.5"
    if given.get("plan") and (given["same"] or given["like"]):
        return "--plan gives each photo its own steps, so it does not go with --same or --like"
    saves = given["save_lut"] or given["save_recipe"] or given["save_parameters"]
    only_saves = saves and not given["report"]
    if not (given["output"] or given.get("dry_run") or only_saves):
        return _NO_OUTPUT
    return None


def parse(arguments: Sequence[str] | None) -> dict[str, Any]:
    """Return the value of each flag."""
    words = sys.argv[1:] if arguments is None else arguments
    given = vars(build_parser().parse_args(_respelled(words)))
    misuse = _misuse(given) if "usage_error" in given else None
    if misuse:
        given["usage_error"](misuse)
    inputs = (path for typed in given.get("inputs", ()) for path in _expanded(typed))
    like = (path for typed in given.get("like") or () for path in _expanded(typed))
    return given | {"inputs": tuple(inputs), "like": tuple(like)}
