"""Turn files and folders into pairs of input and output, no two with one output."""

import os
import tempfile
from collections import Counter
from dataclasses import dataclass, field
from pathlib import Path

from .._operations import RESTORE_JPEG
from ..io._formats import EXTENSIONS, WRITTEN, WRITTEN_INSTEAD, shown, sniff
from ..io._video_formats import CONTAINERS, VIDEO_EXTENSIONS, is_video
from ._files import check_output, make_folder
from ._folders import Left, Search, is_image, is_raw
from ._settings import Settings


@dataclass
class Batch:
    pairs: list[tuple[Path, Path]] = field(default_factory=list)
    problems: list[str] = field(default_factory=list)
    left: Counter[Left] = field(default_factory=Counter)  # what was passed over in folders
    folder: Path | None = None  # of the results, unless one file was named


def _chosen_in(folder: Path, settings: Settings, batch: Batch) -> list[Path]:
    left: Counter[Left] = Counter()
    chosen = list(Search(settings, left, batch.problems).files(folder))
    batch.left += left
    if not chosen:
        remedy = "Check the path" if settings.recursive else "For subfolders, add --recursive"
        remedy = "For its raw files, add --raw" if left[Left.RAW] else remedy
        remedy = "For its videos, add --videos" if left[Left.VIDEO] else remedy
        batch.problems.append(f"{shown(folder)}: the folder holds no images. {remedy}.")
    return chosen


def _gather(settings: Settings, batch: Batch) -> dict[Path, Path]:
    """Map each input file to its name within the output folder."""
    found: dict[Path, Path] = {}
    seen = set()
    for given in settings.inputs:
        if os.path.isdir(given):
            named = [(path, path.relative_to(given)) for path in _chosen_in(given, settings, batch)]
        else:
            named = [(given, Path(given.name))]
        for path, name in named:
            if os.path.abspath(path) not in seen:
                seen.add(os.path.abspath(path))
                found[path] = name
    return found


def _output_name(path: Path, name: Path, extension: str | None) -> Path:
    """What cannot be written gets another format: HEIC becomes JPEG, raw TIFF, and video MP4."""
    if is_raw(name):
        return name.with_suffix(f".{extension or 'tif'}")
    if name.suffix.lower() not in EXTENSIONS and is_video(path):
        return name if name.suffix.lower() in CONTAINERS else name.with_name(f"{name.name}.mp4")
    if name.suffix.lower() in WRITTEN and not extension:
        return name
    if name.suffix.lower() in EXTENSIONS:
        return name.with_suffix(f".{extension or 'jpg'}")
    if extension is None:
        try:
            kind = sniff(path)
        except OSError:
            kind = None
        kind = WRITTEN_INSTEAD.get(kind or "", kind)
        extension = next((e[1:] for e, format_ in WRITTEN.items() if format_ == kind), "png")
    return name.with_name(f"{name.name}.{extension}")


def _ignores_case(folder: Path) -> bool:
    with tempfile.NamedTemporaryFile(dir=folder, prefix=".skcolorspec-probe") as probe:
        return (folder / Path(probe.name).name.upper()).exists()


def into_folder(folder: Path, settings: Settings) -> Batch:
    batch = Batch(folder=folder)
    has_video = settings.videos or any(
        p.suffix.lower() in VIDEO_EXTENSIONS for p in settings.inputs
    )
    named = [*EXTENSIONS, *(CONTAINERS if has_video else ())]
    is_folder = settings.names_folder or os.path.isdir(folder)
    if os.path.isfile(folder) or (folder.suffix.lower() in named and not is_folder):
        raise ValueError(f"{shown(folder)}: it names a file. Several inputs need a folder for -o.")
    found = _gather(settings, batch)
    if not found:
        return batch
    make_folder(folder)
    key = str.casefold if _ignores_case(folder) else str
    extension = settings.format or ("png" if settings.command == RESTORE_JPEG else None)
    names = {path: _output_name(path, name, extension) for path, name in found.items()}
    uses = Counter(key(str(name)) for name in names.values())
    inputs = {key(os.path.realpath(path)) for path in found}
    owners: dict[str, Path] = {}
    for path, name in names.items():
        if uses[key(str(name))] > 1 and name != found[path]:  # a.png and a.tif, both made JPEG
            name = name.with_name(found[path].name + name.suffix)
        place = key(os.path.realpath(folder / name))
        if place in inputs:
            batch.problems.append(
                f"{shown(path)}: its result would replace an input. Choose another folder for -o."
            )
        elif owners.setdefault(place, path) != path:
            batch.problems.append(
                f"{shown(path)}: its result would have the name of that of {shown(owners[place])}. "
                f"Rename it, or pass the parent of both with --recursive."
            )
        else:
            batch.pairs.append((path, folder / name))
    return batch


def _is_stream(source: Path, target: Path) -> bool:
    """Let the reader of videos say what is wrong with a playlist or a URL."""
    return target.suffix.lower() in CONTAINERS and not is_image(source)


def list_inputs(settings: Settings) -> Batch:
    """For a dry run, the names of the outputs only tell videos from photos."""
    batch = Batch()
    found = _gather(settings, batch)
    batch.pairs = [(path, _output_name(path, name, None)) for path, name in found.items()]
    return batch


def pair_up(output: Path, settings: Settings) -> Batch:
    first = settings.inputs[0]
    is_folder = settings.names_folder or os.path.isdir(output) or not output.suffix
    if len(settings.inputs) > 1 or os.path.isdir(first) or is_folder:
        return into_folder(output, settings)
    if settings.format:
        raise ValueError("--format is for an output folder. For one file, the name of -o decides.")
    check_output(output, True, is_video(first) or _is_stream(first, output))
    return Batch([(first, output)])
