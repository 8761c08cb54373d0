"""Turn files and folders into pairs of input and output, no two with one output."""

import os
from collections import Counter
from collections.abc import Callable, Hashable
from dataclasses import dataclass, field
from pathlib import Path

from ..io._formats import EXTENSIONS, WRITTEN, WRITTEN_INSTEAD, shown, sniff
from ..io._places import identity, spelling_in
from ..io._video_formats import CONTAINERS, VIDEO_EXTENSIONS, is_video
from .files import check_output, make_folder
from .search import Search, SkipReason, is_image, is_raw
from .settings import Settings


@dataclass
class Batch:
    """The files of a run, each with the path of its result."""

    pairs: list[tuple[Path, Path]] = field(default_factory=list)
    problems: list[str] = field(default_factory=list)
    skipped: Counter[SkipReason] = field(default_factory=Counter)  # in the folders
    results_folder: Path | None = None  # None if the results have no place
    is_folder: bool = False  # whether ``-o`` names that folder, and not one file in it


def check_names(settings: Settings) -> None:
    """Refuse one name for two things, such as a report and an input."""
    given = (*settings.inputs.paths, *settings.sharing.like, settings.writing.output)
    taken = [identity(path) for path in given if path]
    for path in filter(None, (settings.report, settings.plan, *settings.saving.paths)):
        if identity(path) in taken:
            raise ValueError(f"{shown(path)}: it is named for two files. Give each its own name.")
        taken.append(identity(path))


def _files_in(folder: Path, settings: Settings, batch: Batch) -> list[Path]:
    search = Search(settings.inputs, settings.writing.output, settings.saving.paths)
    files = list(search.files(folder))
    batch.skipped += search.skipped
    batch.problems += search.problems
    if files:
        return files
    if search.skipped[SkipReason.VIDEO]:
        remedy = "For its videos, add --videos"
    elif search.skipped[SkipReason.RAW]:
        remedy = "For its raw files, add --raw"
    elif not settings.inputs.recursive:
        remedy = "For subfolders, add --recursive"
    else:
        remedy = "Check the path"
    batch.problems.append(f"{shown(folder)}: the folder holds no images. {remedy}.")
    return []


def _gather(settings: Settings, batch: Batch) -> dict[Path, Path]:
    """Map each input file to its name within the output folder."""
    found: dict[Path, Path] = {}
    seen = set()
    for given in settings.inputs.paths:
        if os.path.isdir(given):
            named = [(path, path.relative_to(given)) for path in _files_in(given, settings, batch)]
        else:
            named = [(given, Path(given.name))]
        for path, name in named:
            if os.path.abspath(path) not in seen:
                seen.add(os.path.abspath(path))
                found[path] = name
    return found


def _output_name(path: Path, name: Path, extension: str | None) -> Path:
    """Name a result. What cannot be written changes: HEIC to JPEG, raw to TIFF, video to MP4."""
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


def _entry(path: Path, spelled: Callable[[str], str]) -> Hashable:
    """Identify a file by its folder and its name, so that a hard link counts as another file."""
    real = Path(os.path.realpath(path))
    unmade = [real.name]
    folder = real.parent
    while not os.path.isdir(folder) and folder.name:
        unmade.append(folder.name)
        folder = folder.parent
    return identity(folder), *map(spelled, unmade)


def _into_folder(folder: Path, settings: Settings) -> Batch:
    inputs, writing = settings.inputs, settings.writing
    batch = Batch(results_folder=folder, is_folder=True)
    has_video = inputs.videos or any(p.suffix.lower() in VIDEO_EXTENSIONS for p in inputs.paths)
    named = [*EXTENSIONS, *(CONTAINERS if has_video else ())]
    is_folder = writing.names_folder or os.path.isdir(folder)
    if os.path.isfile(folder) or (folder.suffix.lower() in named and not is_folder):
        raise ValueError(f"{shown(folder)}: it names a file. Several inputs need a folder for -o.")
    found = _gather(settings, batch)
    if not found:
        return batch
    make_folder(folder)
    spelled = str if settings.dry_run else spelling_in(folder)
    extension = writing.format or writing.default_format
    names = {path: _output_name(path, name, extension) for path, name in found.items()}
    uses = Counter(spelled(str(name)) for name in names.values())
    sources = {_entry(path, spelled) for path in found}
    owners: dict[Hashable, Path] = {}
    for path, name in names.items():
        if uses[spelled(str(name))] > 1 and name != found[path]:  # a.png and a.tif, both made JPEG
            name = name.with_name(found[path].name + name.suffix)
        place = _entry(folder / name, spelled)
        if place in sources:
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
    """Tell a playlist or a URL, of which the reader of videos will say what is wrong."""
    return target.suffix.lower() in CONTAINERS and not is_image(source)


def _without_results(settings: Settings) -> Batch:
    """List the inputs. The names of their outputs only tell videos from photos."""
    batch = Batch()
    found = _gather(settings, batch)
    batch.pairs = [(path, _output_name(path, name, None)) for path, name in found.items()]
    return batch


def pair_up(settings: Settings) -> Batch:
    """Find the files, and name their results. Except in a dry run, the output folder is made."""
    writing, paths = settings.writing, settings.inputs.paths
    output = writing.output
    if output is None or (settings.dry_run and not os.path.isdir(output)):
        return _without_results(settings)
    is_folder = writing.names_folder or os.path.isdir(output) or not output.suffix
    if len(paths) > 1 or os.path.isdir(paths[0]) or is_folder:
        return _into_folder(output, settings)
    if writing.format:
        raise ValueError("--format is for an output folder. For one file, the name of -o decides.")
    check_output(output, True, is_video(paths[0]) or _is_stream(paths[0], output))
    return Batch([(paths[0], output)], results_folder=output.parent)
