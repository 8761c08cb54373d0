"""What each batch command does to one file."""

from argparse import Namespace
from pathlib import Path

from .._core.blocked.block import both
from .._operations import OPERATIONS
from .._pipeline.photos import corrected
from ..io._read import read_photo
from ..io._video_formats import CONTAINERS
from ._files import labelled_notes, read_restored, write_edit
from ._mask import check_fits
from ._messages import describe
from ._outcome import Outcome


def is_video_job(job: tuple[Path, Path]) -> bool:
    return job[1].suffix.lower() in CONTAINERS


def _edit_photo(source: Path, target: Path, options: Namespace, workers: int) -> Outcome:
    reading = options.max_megapixels * 1e6, options.keep_gamut
    photo = (
        read_restored(source, options, workers)
        if options.restores_jpeg
        else read_photo(source, *reading)
    )
    check_fits(options.valid, photo.pixels, source)
    mask, result = both(photo.with_data, options.valid), photo.editable
    common = {"mask": mask, "ignore_border": options.ignore_border, "workers": workers}
    if (operation := OPERATIONS.get(options.command)) and not photo.is_full_sphere:
        result = operation.apply(result, vars(options), **common)
    elif options.pipeline is not None:
        result = corrected(options.pipeline, result, photo.is_full_sphere, **common)
    if options.restores_jpeg and options.compare:
        photo = read_photo(source, *reading)
    warnings = write_edit(source, target, photo, result, options)
    return Outcome(source, warnings=warnings, clipped=photo.clipped)


def _edit(source: Path, target: Path, options: Namespace, workers: int) -> Outcome:
    is_video = is_video_job((source, target)) and not options.restores_jpeg
    if options.command == "enhance":
        from ._enhance import enhance_photo, enhance_video

        return (enhance_video if is_video else enhance_photo)(source, target, options, workers)
    if not is_video:
        return _edit_photo(source, target, options, workers)
    from ._video import edit_video

    notes = edit_video(source, target, options, workers)
    return Outcome(source, warnings=labelled_notes(source, notes))


def edit_file(source: Path, target: Path, options: Namespace, workers: int) -> Outcome:
    """Read, edit and write. Trouble with the file is returned, so that the rest can go on."""
    try:
        return _edit(source, target, options, workers)
    except FileExistsError as error:
        # A task is run again if its worker dies, even after it has written its result.
        if options.scheduler and target.is_file():
            return Outcome(source)
        return Outcome(source, "failed", describe(error, target))
    except Exception as error:
        return Outcome(source, "failed", describe(error, source))
