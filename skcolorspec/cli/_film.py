"""``skcolorspec colorize`` on a clip."""

import os
from collections.abc import Callable
from pathlib import Path
from typing import TYPE_CHECKING

from skimage.util import img_as_ubyte, img_as_uint

from .. import color
from .._batch.files import check_output, dated_like, make_folder
from .._batch.messages import counted
from .._batch.reading import wanted_part
from .._batch.settings import Reading, Settings, Writing
from .._batch.videos import job_for
from .._core.picture import Picture, check_picture
from .._core.stream import Array
from .._core.threads import resolve_workers
from ..io._atomic import remove_leftovers
from ..io._formats import EXTENSIONS, shown
from ..io._read import read_photo
from ..video._colorizing.keys import Painter, has_color
from ..video._colorizing.names import time_in_name, time_text
from ._exemplar import by_exemplar, load_exemplar
from ._flags import Flags
from ._messages import progress, say, tell, warn
from ._pictures import save, warn_of

if TYPE_CHECKING:
    from ..video._colorizing.clip import GrayClip


def _open_clip(settings: Settings, count: Callable[..., None]) -> "GrayClip":
    source = wanted_part(settings.inputs.paths[0], settings.reading)
    from ..video._colorizing.clip import GrayClip

    return GrayClip(source, settings.writing.sdr, resolve_workers(settings.workers), count)


def _key_files(folder: Path) -> list[Path]:
    """List the images in a folder. Hidden files are those that a system has put there."""
    files = (path for path in sorted(folder.iterdir()) if not path.name.startswith("."))
    return [path for path in files if path.suffix.lower() in EXTENSIONS]


def _save_keys(folder: Path, settings: Settings) -> None:
    """Write the frames to paint. A key that is there is kept, since it may have been painted."""
    make_folder(folder)
    there = set() if settings.writing.overwrite else set(map(time_in_name, _key_files(folder)))
    written = 0
    with progress(None, " frames") as count:
        times = _open_clip(settings, count).propose_keys().values()
    with progress(None, " frames") as count:
        for time, _, frame in _open_clip(settings, count).pictures_at(times):
            path = folder / f"{time_text(time)}.png"
            if time_in_name(path) not in there:
                to_dtype = img_as_ubyte if frame.dtype.itemsize == 1 else img_as_uint
                gray = to_dtype(color.luminance(frame.pixels, workers=frame.threads))
                # In RGB, since a painting program would turn all paint on a grey file grey.
                save(path, color.gray2rgb(gray), Writing(overwrite=settings.writing.overwrite))
                written += 1
    kept = f", {len(times) - written} kept as they exist" if written < len(times) else ""
    tell(f"{counted(written, 'key')} written to {shown(folder)}{kept}")
    tell(f"Paint them and keep their names. Then run this with --keys {shown(folder)} -o OUT.")


def _painted_keys(folder: Path, reading: Reading) -> dict[float, Path]:
    """Return the files that have a time in their name, and colour."""
    if os.path.isfile(folder):
        raise ValueError(f"{shown(folder)}: it is a file. Pass the folder of keys as --keys.")
    keys: dict[float, Path] = {}
    unpainted = 0
    for path in _key_files(folder):
        time = time_in_name(path)
        if time is None:
            warn(f"{shown(path)}: it is not used, since its name has no time such as 0m12.480s.")
            continue
        pixels = read_photo(path, reading.max_pixels).editable
        if not has_color(check_picture("key", pixels, -1, None, spatial=True, allow_gray=True)):
            unpainted += 1
        elif keys.setdefault(time, path) != path:
            both = f"{shown(keys[time])} and {shown(path)}"
            raise ValueError(f"{both} are painted keys of one frame. Remove one.")
    if unpainted and not keys:
        raise ValueError(f"{shown(folder)}: none of its keys has colour. Paint at least one.")
    if not keys:
        raise ValueError(f"{shown(folder)}: it holds no keys. Write them with --save-keys.")
    say(f"using {counted(len(keys), 'painted key')} of {len(keys) + unpainted}")
    return keys


def _exemplar_painter(flags: Flags, settings: Settings) -> Painter:
    exemplar = load_exemplar(flags["exemplar"], settings.reading)

    def paint(frame: Picture) -> Array:
        gray = color.luminance(frame.pixels, workers=frame.threads)
        return by_exemplar(gray, exemplar, flags, settings)

    return paint


def _write_film(flags: Flags, settings: Settings) -> None:
    source, target, writing = settings.inputs.paths[0], flags["output"], settings.writing
    check_output(target, writing.overwrite, video=True)
    with progress(None, " frames") as count:
        clip = _open_clip(settings, count)
        from ..video._colorizing.clip import colorize_clip, painters_for

        if flags["keys"]:
            painters = painters_for(clip, _painted_keys(flags["keys"], settings.reading))
        else:
            painter = _exemplar_painter(flags, settings)
            painters = dict.fromkeys(clip.propose_keys(), painter)
    job = job_for(clip.source, target, writing)
    make_folder(target.parent)
    remove_leftovers([target])
    with dated_like(source, target, writing), progress(None, " frames") as count:
        notes = colorize_clip(job, clip, painters, lambda _, total: count(total))
    warn_of(source, notes)


def colorize_film(flags: Flags, settings: Settings) -> int:
    if settings.report:
        raise ValueError("--report is for photos. To see a clip before and after, use --compare.")
    if flags["save_keys"]:
        _save_keys(flags["save_keys"], settings)
    else:
        _write_film(flags, settings)
    return 0
