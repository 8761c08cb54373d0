"""Video: the cost beside that of recoding alone, memory, and flicker."""

import itertools
import subprocess
import sys
import tempfile
from collections.abc import Iterator
from functools import partial
from pathlib import Path

import av
import cv2
import numpy as np
from skimage import data

from skcolorspec import color, exposure, restoration, video
from skcolorspec.video._encoders import Encoding, encoder_options

from ..measure import in_turns, print_table, sized

_FUNCTIONS = (
    restoration.enhance_underwater,
    restoration.dehaze,
    restoration.enhance_low_light,
    restoration.restore_faded,
    color.white_balance,
    color.compensate_channels,
    exposure.equalize_hist,
    exposure.equalize_adapthist,
    restoration.denoise_chroma,
)
_PEAK = """
import re, sys
from skcolorspec import restoration, video
video.correct_file(sys.argv[1], sys.argv[2], restoration.enhance_underwater)
print(int(re.findall('VmHWM:(.*)kB', open('/proc/self/status').read())[0]) // 1024)
"""


def _in_water(photo: np.ndarray, size: tuple[int, int]) -> np.ndarray:
    return (cv2.resize(photo, size) * [0.2, 0.55, 0.5] + [10, 70, 75]).astype(np.uint8)


def encode(
    path: Path, frames: Iterator[av.VideoFrame], size: tuple[int, int], options: dict[str, str]
) -> None:
    with av.open(str(path), "w") as output:
        stream = output.add_stream("libx264", 30, options)
        encoder = stream.codec_context
        encoder.width, encoder.height = size
        encoder.thread_type, encoder.thread_count = "FRAME", cv2.getNumberOfCPUs()
        for frame in frames:
            frame.pict_type = 0
            output.mux(stream.encode(frame))
        output.mux(stream.encode())


def pan(size: tuple[int, int], count: int) -> Iterator[av.VideoFrame]:
    scene = _in_water(data.stereo_motorcycle()[0], (size[0] + 3 * count, size[1]))
    return (
        av.VideoFrame.from_ndarray(scene[:, 3 * k :][:, : size[0]].copy()) for k in range(count)
    )


def _enlarged(clip: Path, size: tuple[int, int], count: int) -> Iterator[av.VideoFrame]:
    with av.open(str(clip)) as container:
        for frame in itertools.islice(container.decode(video=0), count):
            yield av.VideoFrame.from_ndarray(frame.reformat(*size, "rgb24").to_ndarray())


def _film(path: Path, clip: Path | None, size: tuple[int, int], count: int) -> Path:
    """Take the start of a clip, or else a pan over a photo, which is far easier to encode."""
    frames = _enlarged(clip, size, count) if clip else pan(size, count)
    encode(path, frames, size, {"preset": "veryfast", "crf": "18"})
    return path


def _recode(source: Path, target: Path) -> None:
    with av.open(str(source)) as container:
        decoder = container.streams.video[0].codec_context
        decoder.thread_type = "AUTO"
        options = encoder_options(
            "h264", Encoding("mp4"), decoder.width * decoder.height, cv2.getNumberOfCPUs()
        )
        encode(target, container.decode(video=0), (decoder.width, decoder.height), options)


def _jumps(function: object) -> list[float]:
    scene = _in_water(data.coffee(), (320, 180))
    fish = scene.copy()
    fish[10:60, 10:90] = 235, 225, 215
    frames = [scene] * sized(40, 2) + [fish] * sized(40, 2)
    clips = (video.correct_frames(frames, function, smoothing=s) for s in (0, 1))
    corners = (np.array([frame[90:, 160:] for frame in clip], float) for clip in clips)
    return [np.abs(np.diff(corner, axis=0)).mean(axis=(1, 2, 3)).max() for corner in corners]


def tables(clip: Path | None) -> None:
    with tempfile.TemporaryDirectory() as folder:
        source, target = (
            _film(Path(folder, "hd.mp4"), clip, sized((1920, 1080), (96, 54)), sized(60, 3)),
            Path(folder, "out.mp4"),
        )
        rows = []
        for function in _FUNCTIONS:
            calls = (
                partial(video.correct_file, source, target, function),
                partial(_recode, source, target),
            )
            ours, alone = in_turns(calls)
            rows.append(
                [function.__name__, round(ours / 60 * 1e3), ours / alone, *_jumps(function)]
            )
        header = ["function", "ms a frame", "× recoding alone", "jump, unsmoothed", "smoothed"]
        print_table(
            "Time at 1080p; and the far corner's largest step, in levels, as a pale fish appears",
            header,
            rows,
        )
        rows = []
        for count in (50, 120):
            command = [
                sys.executable,
                "-c",
                _PEAK,
                _film(source, clip, sized((3840, 2160), (96, 54)), sized(count, 3)),
                target,
            ]
            rows.append([count, int(subprocess.check_output(command, cwd=folder))])
        print_table("enhance_underwater at 4K", ["frames", "peak MB"], rows)
