"""The command and the Python that give the pixels which the studio saves."""

import os
import re
import shlex
import sys
from collections.abc import Callable, Iterator
from pathlib import Path, PurePath
from typing import NamedTuple

from .._core.steps import Step, Steps, all_take_gray, may_tint
from .._operations import OPERATIONS
from .._pipeline.naming import named
from .._pipeline.syntax import format_steps
from ._document import FORMATS, Document
from ._steps import COLORIZE, corrections

_PLAIN = re.compile(r"[\w./\\:-]+")


def _for_cmd(word: str) -> str:
    """Quote for cmd.exe. It expands a per cent sign even within quotes, so that stands outside."""
    quoted = '"' + word.replace('"', '""').replace("%", '"^%"') + '"'
    return word if _PLAIN.fullmatch(word) else quoted


def _for_powershell(word: str) -> str:
    """Quote for PowerShell, which takes typographic quotes for quotes too."""
    quoted = '"' + re.sub(r'[`$"“”„]', r"`\g<0>", word) + '"'
    return word if _PLAIN.fullmatch(word) else quoted


#: How each shell quotes, by the name that the page shows.
SHELLS: dict[str, Callable[[str], str]] = {
    "bash or zsh": shlex.quote,
    "PowerShell": _for_powershell,
    "cmd.exe": _for_cmd,
}


def own_shell() -> str:
    """Guess the user's shell. On Windows, cmd.exe sets PROMPT, and Git's bash sets MSYSTEM."""
    if sys.platform != "win32" or "MSYSTEM" in os.environ:
        return "bash or zsh"
    return "cmd.exe" if "PROMPT" in os.environ else "PowerShell"


def script(commands: list[list[str]], shell: str) -> str:
    return "\n".join(" ".join(map(SHELLS[shell], command)) for command in commands)


def file_name(document: Document, label: str | None = None, extension: str | None = None) -> str:
    """Name a result after its photo, and after its step if it has only one."""
    names = [COLORIZE] if document.colorizing_method else []
    names += [step.name for step in corrections(document.cards) if step.is_on]
    label = label or (names[0] if len(names) == 1 else "edited")
    return f"{PurePath(document.origin.name).stem}-{label}.{extension or document.extension}"


class Files(NamedTuple):
    """What the code reads and writes."""

    photo: str
    colors: str  # the strokes or the exemplar
    colorized: str  # between two commands
    result: str

    @classmethod
    def of(cls, document: Document, folder: Path) -> "Files":
        """Name the files. Results go beside the photo, and anything new into `folder`."""
        origin, second = document.origin, document.history.second
        lossless = "tif" if document.pixels.dtype.kind == "f" else "png"
        own = origin.path or (origin.name if origin.digest else None)
        colors = second[0] if second and document.by_exemplar else f"{document.key}-strokes.png"
        beside = origin.path.parent if origin.path else Path()
        paths = (
            own or folder / f"{document.key}-photo.{lossless}",
            folder / colors,
            beside / file_name(document, "colorized", lossless),
            beside / file_name(document),
        )
        return cls(*(f".{os.sep}{p}" if str(p).startswith("-") else str(p) for p in paths))


def _flags(name: str, options: dict[str, object]) -> Iterator[str]:
    flags = {option.keyword: option.flag for option in OPERATIONS[name].options}
    for keyword, value in options.items():
        yield flags[keyword].replace("--", "--no-") if value is False else flags[keyword]
        if not isinstance(value, bool):
            yield from map(str, value if isinstance(value, list) else [value])


def _correcting(steps: Steps, source: str) -> list[str]:
    if len(steps) == 1:
        name, options = named(steps[0])
        if OPERATIONS[name].help and set(options) <= {o.keyword for o in OPERATIONS[name].options}:
            return [name, source, *_flags(name, options)]
    return ["apply", source, "--steps", format_steps(steps)]


def commands(document: Document, files: Files) -> list[list[str]]:
    steps, method = document.steps, document.colorizing_method
    source, listed = files.photo, []
    if method:
        given = ["--exemplar" if method == "exemplar" else "--hints", files.colors]
        given += [] if method in ("auto", "exemplar") else ["--method", method]
        source = files.colorized if steps else files.result
        listed.append([COLORIZE, files.photo, *given, "-o", source])
    if document.decoding_step:
        listed.append(["apply", source, "--steps", document.choice.steps, "-o", files.result])
    elif steps or not method:
        listed.append([*_correcting(steps, source), "-o", files.result])
        # The file between the two has forgotten that the photo was lossy.
        quality = method and document.photo.metadata.quality_in(FORMATS[document.extension])
        listed[-1] += ["--quality", str(quality)] if quality else []
    return [["skcolorspec", *command] for command in listed]


def _step_text(step: Step) -> tuple[str, str]:
    """Return the subpackage that a step needs, and the step."""
    package = step.function.__module__.split(".")[1]
    function = f"{package}.{step.function.__name__}"
    keywords = "".join(f", {name}={value!r}" for name, value in step.options.items())
    return package, f"partial({function}{keywords})" if keywords else function


def _call(document: Document, steps: Steps) -> str:
    if document.pixels.ndim == 3 or document.colorizing_method:
        return "repair(result)"
    if all_take_gray(steps):
        return "repair(result, channel_axis=None)"
    in_color = "repair(result[..., None].repeat(3, -1))"
    return in_color if may_tint(steps) else f"{in_color}[..., 1]"


def python(document: Document, files: Files) -> str:
    # Only the command heeds these.
    if document.photo.is_full_sphere or document.photo.no_data or document.decoding_step:
        runs = (
            f"subprocess.run([sys.executable, '-m', *{c!r}], check=True)"
            for c in commands(document, files)
        )
        return "\n".join(["import subprocess, sys", *runs])
    steps, method = document.steps, document.colorizing_method
    packages, texts = zip(*map(_step_text, steps), strict=True) if steps else ((), ())
    names = {"io", *packages}
    if steps:
        names.add("Pipeline")
    if method:
        names.add("restoration")
    lines = ["from functools import partial"] if any(step.options for step in steps) else []
    lines += [f"from skcolorspec import {', '.join(sorted(names))}"]
    lines += [f"source = {files.photo!r}", "result = io.imread(source)"]
    if method:
        function = "colorize_from_exemplar" if method == "exemplar" else "colorize"
        option = {"exemplar": ", rng=0", "auto": ""}.get(method, f", method={method!r}")
        lines.append(
            f"result = restoration.{function}(result, io.imread({files.colors!r}){option})"
        )
    if steps:
        lines += [f"repair = Pipeline({', '.join(texts)})", f"result = {_call(document, steps)}"]
    quality = document.photo.metadata.quality_in(FORMATS[document.extension])
    more = f", quality={quality}" if quality else ""
    return "\n".join([*lines, f"io.imsave({files.result!r}, result, metadata_from=source{more})"])
