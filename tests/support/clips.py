"""Small videos for the tests, made and read back with PyAV."""

from fractions import Fraction

import av
import numpy as np
from av.video.reformatter import Interpolation
from skimage import data

from .films import to_gray

EXACT = Interpolation.ACCURATE_RND | Interpolation.FULL_CHR_H_INT | Interpolation.FULL_CHR_H_INP
EXACT |= Interpolation.BILINEAR
DATE = "2020-03-09T19:44:44.000000Z"
TICK = Fraction(1, 3000)


def dive(photo, shape=(96, 128)):
    rows, cols = (
        np.linspace(0, n - 1, m).astype(int) for n, m in zip(photo.shape, shape, strict=False)
    )
    return (photo[np.ix_(rows, cols)] * [0.15, 0.5, 0.45] + [10, 80, 75]).astype(np.uint8)


def pan(count=10, shape=(48, 64)):
    wide = dive(data.chelsea()[100:140, 150:220], (shape[0], shape[1] + count))
    return [np.ascontiguousarray(wide[:, k : k + shape[1]]) for k in range(count)]


def write_clip(
    path,
    frames=None,
    *,
    codec="libx264",
    pixels="yuv420p",
    matrix=1,
    full=False,
    curve=1,
    times=None,
    rotation=0,
    sound="aac",
    primaries=1,
    tuning=None,
    **container,
):
    frames = pan() if frames is None else frames
    times = times or [100 * k for k in range(len(frames))]
    path.parent.mkdir(parents=True, exist_ok=True)
    with av.open(str(path), "w", **container) as output:
        output.metadata.update(creation_time=DATE, location="+12.5000-070.0000/")
        options = {"libx264": {"crf": "5"}, "libx265": {"x265-params": "log-level=none:crf=5"}}
        stream = output.add_stream(codec, 30, options.get(codec, {}) | (tuning or {}))
        context = stream.codec_context
        context.height, context.width, context.pix_fmt = *frames[0].shape[:2], pixels
        context.time_base = Fraction(1, 30) if path.suffix in (".avi", ".mpg") else TICK
        context.colorspace, context.color_range = matrix, 1 + full
        context.color_primaries, context.color_trc = primaries, curve
        if rotation:
            stream.set_display_rotation(rotation)
        track = sound and output.add_stream(sound, 48000, layout="mono")
        for time, rgb in zip(times, frames, strict=True):
            frame = av.VideoFrame.from_ndarray(rgb).reformat(
                format=pixels,
                dst_colorspace={1: "ITU709", 9: "BT2020"}.get(matrix, "ITU601"),
                dst_color_range=1 + full,
                interpolation=EXACT,
            )
            frame.pts, frame.time_base = time, TICK
            output.mux(stream.encode(frame))
        output.mux(stream.encode())
        if track:
            tone = np.sin(np.arange(1600 * len(frames), dtype=np.float32) / 20)[None]
            frame = av.AudioFrame.from_ndarray(tone, "fltp", "mono")
            frame.sample_rate, frame.pts = 48000, 0
            output.mux([*track.encode(frame), *track.encode()])
    return path


def write_gray(path, film, **options):
    return write_clip(path, [np.dstack([to_gray(frame)] * 3) for frame in film], **options)


class Clip:
    """What a player finds in a file."""

    def __init__(self, path):
        with av.open(str(path)) as container:
            self.metadata, self.sound, self.frames = dict(container.metadata), [], []
            self.codec = container.streams.video[0].codec_context.name
            for packet in container.demux():
                if packet.stream.type == "video":
                    self.frames += packet.decode()
                elif packet.stream.type == "audio" and packet.size:
                    self.sound.append((bytes(packet), float(packet.pts * packet.time_base)))
        first = self.frames[0]
        self.times = [frame.time for frame in self.frames]
        self.tags = first.colorspace, first.color_range, first.color_primaries, first.color_trc
        self.rotation, self.depth = first.rotation, first.format.components[0].bits
        self.rgb = np.array(
            [f.to_ndarray(format="rgb24", interpolation=EXACT) for f in self.frames], float
        )
