"""Turn files and folders into pairs of input and output, no two with one output."""

import os
import tempfile
from argparse import Namespace
from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass, field
from pathlib import Path

from ..io._formats import EXTENSIONS, WRITTEN, shown, sniff
from ._files import check_output
from ._report import describe


@dataclass
class Plan:
    jobs: list[tuple[Path, Path]] = field(default_factory=list)
    problems: list[str] = field(default_factory=list)


def _is_image(path: Path) -> bool:
    """Tell images, and files that claim to be, from the other things that lie in photo folders."""
    if path.name.startswith("._"):  # macOS keeps a photo's attributes under its name
        return False
    if path.suffix.lower() in EXTENSIONS:
        return path.is_file() or not path.exists()
    try:
        return path.is_file() and not path.name.startswith(".") and sniff(path) is not None
    except OSError:
        return True  # reading it will give the reason


def _images_in(folder: Path, output: Path, recursive: bool, plan: Plan) -> Iterator[Path]:
    walk = os.walk(folder, onerror=lambda error: plan.problems.append(describe(error)))
    for parent, folders, names in walk:
        folders[:] = sorted(
            name
            for name in folders
            if recursive and not name.startswith(".") and Path(parent, name).resolve() != output
        )
        yield from filter(_is_image, (Path(parent, name) for name in sorted(names)))


def _gather(options: Namespace, plan: Plan) -> dict[Path, Path]:
    """Map each input file to its name within the output folder."""
    found: dict[Path, Path] = {}
    seen = set()
    for given in options.inputs:
        if given.is_dir():
            paths = list(_images_in(given, options.output.resolve(), options.recursive, plan))
            if not paths:
                remedy = (
                    "Check the path" if options.recursive else "For subfolders, add --recursive"
                )
                plan.problems.append(f"{shown(given)}: the folder holds no images. {remedy}.")
            named = [(path, path.relative_to(given)) for path in paths]
        else:
            named = [(given, Path(given.name))]
        for path, name in named:
            if os.path.abspath(path) not in seen:
                seen.add(os.path.abspath(path))
                found[path] = name
    return found


def _output_name(path: Path, name: Path, extension: str | None) -> Path:
    """What cannot be written, which is HEIC, becomes JPEG."""
    if name.suffix.lower() in WRITTEN and not extension:
        return name
    if name.suffix.lower() in EXTENSIONS:
        return name.with_suffix(f".{extension or 'jpg'}")
    if extension is None:
        try:
            kind = sniff(path)
        except OSError:
            kind = None
        own = (e[1:] for e, format_ in WRITTEN.items() if format_ == kind)
        extension = next(own, "jpg" if kind == "HEIC" else "png")
    return name.with_name(f"{name.name}.{extension}")


def _ignores_case(folder: Path) -> bool:
    with tempfile.NamedTemporaryFile(dir=folder, prefix=".skcolorspec-probe") as probe:
        return (folder / Path(probe.name).name.upper()).exists()


def _into_folder(options: Namespace) -> Plan:
    plan, folder = Plan(), options.output
    if folder.is_file() or (folder.suffix.lower() in EXTENSIONS and not folder.is_dir()):
        raise ValueError(f"{shown(folder)}: it names a file. Several inputs need a folder for -o.")
    found = _gather(options, plan)
    if not found:
        return plan
    folder.mkdir(parents=True, exist_ok=True)
    key = str.casefold if _ignores_case(folder) else str
    names = {path: _output_name(path, name, options.format) for path, name in found.items()}
    uses = Counter(key(str(name)) for name in names.values())
    inputs = {key(os.path.realpath(path)) for path in found}
    owners: dict[str, Path] = {}
    for path, name in names.items():
        if uses[key(str(name))] > 1 and name != found[path]:  # a.png and a.tif, both made JPEG
            name = name.with_name(found[path].name + name.suffix)
        place = key(os.path.realpath(folder / name))
        if place in inputs:
            plan.problems.append(
                f"{shown(path)}: its result would replace an input. Choose another folder for -o."
            )
        elif owners.setdefault(place, path) != path:
            plan.problems.append(
                f"{shown(path)}: its result would have the name of that of {shown(owners[place])}. "
                f"Rename it, or pass the parent of both with --recursive."
            )
        else:
            plan.jobs.append((path, folder / name))
    return plan


def make_plan(options: Namespace) -> Plan:
    first, output = options.inputs[0], options.output
    if len(options.inputs) > 1 or first.is_dir() or output.is_dir() or not output.suffix:
        return _into_folder(options)
    if options.format:
        raise ValueError("--format is for an output folder. For one file, the name of -o decides.")
    check_output(output, options.overwrite)
    return Plan([(first, output)])
