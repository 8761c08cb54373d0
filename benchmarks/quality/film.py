"""Colorizing a film, beside a loop of `colorize_from_exemplar`."""

import itertools
from collections.abc import Iterator, Sequence
from pathlib import Path

import av
import numpy as np
from skimage.color import rgb2yuv

from skcolorspec import color, restoration, video

from ..measure import in_turns, print_table, psnr, sized

Frames = Sequence[np.ndarray]

#: Each file, and how many of its frames make one step. The slow clips are sped up.
_CLIPS = {
    "tennis (tuned on)": ("film/tennis.mp4", 1),
    "reef (tuned on)": ("video/reef.mp4", 4),
    "bicycle": ("film/bmx-trees.mp4", 1),
    "coast": ("video/gopro.mp4", 4),
}
_PARTS = 3  # of each clip


def _read(path: Path, width: int, step: int, count: int) -> list[np.ndarray]:
    with av.open(str(path)) as container:
        frames = itertools.islice(container.decode(video=0), 0, step * count, step)
        sizes = ((frame, 2 * round(frame.height * width / frame.width / 2)) for frame in frames)
        return [frame.reformat(width, height, "rgb24").to_ndarray() for frame, height in sizes]


def _gray(frames: Frames) -> list[np.ndarray]:
    return [np.uint8(255 * color.luminance(frame) + 0.5) for frame in frames]


def _loop(grays: Frames, key: np.ndarray) -> list[np.ndarray]:
    return [restoration.colorize_from_exemplar(gray, key, rng=0) for gray in grays]


def _flicker(frames: Frames) -> float:
    """Return the mean change of U and V from one frame to the next, in levels."""
    return float(255 * np.abs(np.diff(rgb2yuv(np.array(frames))[..., 1:], axis=0)).mean())


def _scores(clip: Frames) -> list[float]:
    """Score the frames between the first and the last, which are the keys."""
    grays, truth, last = _gray(clip), clip[1:-1], len(clip) - 1
    forward, backward = _loop(grays[1:-1], clip[0]), _loop(grays[1:-1], clip[last])
    shares = np.arange(1, last) / last
    blend = [((1 - s) * a + s * b) / 255 for s, a, b in zip(shares, forward, backward, strict=True)]
    one = list(video.colorize_frames(grays, {0: clip[0]}))[1:-1]
    two = list(video.colorize_frames(grays, {0: clip[0], last: clip[last]}))[1:-1]
    quality = [np.mean(list(map(psnr, truth, each))) for each in (forward, one, blend, two)]
    return [*quality, *map(_flicker, (truth, forward, one, two))]


def _quality_rows(folder: Path) -> Iterator[list[object]]:
    length = sized(26, 4)
    for name, (file, step) in _CLIPS.items():
        clip = _read(folder / file, sized(432, 48), step, _PARTS * length)
        starts = np.linspace(0, len(clip) - length, sized(_PARTS, 1)).astype(int)
        yield [name, *np.mean([_scores(clip[start:][:length]) for start in starts], axis=0)]


def _speed_row(folder: Path) -> list[object]:
    clip = _read(folder / "video/gopro.mp4", sized(1920, 48), 1, sized(26, 4))
    grays, keys = _gray(clip), {0: clip[0], len(clip) - 1: clip[-1]}
    tasks = [
        lambda: _loop(grays, clip[0]),
        lambda: list(video.colorize_frames(grays, {0: clip[0]})),
        lambda: list(video.colorize_frames(grays, keys)),
    ]
    return [round(1000 * seconds / len(clip)) for seconds in in_turns(tasks)]


def tables(folder: Path) -> None:
    header = ["Clip", "One key: loop", "ours", "Two keys: blended loops", "ours"]
    header += ["Flicker: original", "loop", "ours, one key", "ours, two keys"]
    print_table(
        "24 frames after a true key: PSNR in dB, and flicker", header, _quality_rows(folder)
    )
    header = ["Loop", "Ours, from one key", "Ours, between two keys"]
    print_table("Milliseconds for a frame of 1080p", header, [_speed_row(folder)])
