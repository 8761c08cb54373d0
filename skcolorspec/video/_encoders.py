"""Choose an encoder for the picture, and its settings."""

from typing import Any, NamedTuple

import av
import numpy as np

_TUNED = {"libx264": "h264", "libx265": "hevc"}
# Qualities, and the rate factors of x264 and x265. At 17, loss is not seen at playing speed.
_QUALITIES, _RATE_FACTORS, _TYPICAL_QUALITY = (1, 50, 90, 100), (51, 30, 17, 0), 90
# Other encoders share no such scale, so they get the bits for each pixel that x264 would need.
_BITS_PER_PIXEL = (0.005, 0.04, 0.25, 2)
_AVERAGE_MARGIN = 0.78  # an encoder that aims at an average may overshoot by this much
# A busy scene draws on a buffer. The encoders keep that nearly full, so its bits are lost to the
# picture. It is therefore small: a share of the whole, but enough for a key frame.
_BUFFER_SHARE, _BUFFER_SECONDS = 0.1, (0.4, 4)
_FIRST_FILL = 0.9  # of the buffer, as x264 and x265 start with it
_NEVER_NEEDED = 3  # bits for each pixel; a higher limit would only raise the stream's level
# The encoders hold frames to plan with and to refer to. By default those are gigabytes at 4K.
_LOOKAHEAD_PIXELS, _LOOKAHEAD_FRAMES = 20_000_000, (10, 40)
_LARGE_PIXELS = 4_000_000
_HELD_IF_LARGE = {
    "h264": {"rc-lookahead": 4, "bframes": 2, "ref": 2, "sync-lookahead": 0},
    "hevc": {"rc-lookahead": 0, "bframes": 0, "ref": 1, "frame-threads": 1},
}


class Encoding(NamedTuple):
    container: str
    codec: str | None = None
    quality: int | None = None
    strip_metadata: bool = False
    sdr: bool = False


class Allowance(NamedTuple):
    """The most that the picture may take."""

    bits: float
    seconds: float


def find_encoder(name: str) -> Any:
    """Return PyAV's codec, or None if it has no encoder of video by that name."""
    try:
        codec = av.Codec({own: name for name, own in _TUNED.items()}.get(name, name), "w")
    except ValueError:
        return None
    return codec if codec.type == "video" else None


def tuned_name(encoder: Any) -> str | None:
    return _TUNED.get(encoder.name)


def pixel_format(encoder: Any, wanted: str) -> str | None:
    """Return the encoder's closest format. One that lies in a graphics card cannot be filled."""
    formats = [form for form in encoder.video_formats or () if form.components]
    if not encoder.video_formats or wanted in (form.name for form in formats):
        return wanted
    own = av.VideoFormat(wanted)

    def distance(form: Any) -> tuple[Any, ...]:
        bits = form.components[0].bits - own.components[0].bits
        size = abs(form.bits_per_pixel - own.bits_per_pixel)
        return len(form.components) < 3, bits < 0, form.is_rgb, abs(bits), size

    return min(formats, key=distance).name if formats else None


def _rate_limit(allowance: Allowance) -> dict[str, int]:
    """Return the options that keep a stream within its allowance.

    A stream takes at most its rate times its length, and the buffer that it starts with.
    """
    bits, seconds = allowance
    buffer = bits * min(np.clip(_BUFFER_SHARE * seconds, *_BUFFER_SECONDS) / seconds, 0.5)
    rate = (bits - _FIRST_FILL * buffer) / seconds
    return {"vbv-maxrate": max(int(rate / 1000), 1), "vbv-bufsize": max(int(buffer / 1000), 1)}


def encoder_options(
    codec: str,
    encoding: Encoding,
    pixels: int,
    threads: int,
    further: dict[str, Any] | None = None,
) -> dict[str, str]:
    """Return the options of x264 or x265, with `further` parameters of theirs."""
    factor = np.interp(encoding.quality or _TYPICAL_QUALITY, _QUALITIES, _RATE_FACTORS)
    own: dict[str, Any] = {"rc-lookahead": np.clip(_LOOKAHEAD_PIXELS // pixels, *_LOOKAHEAD_FRAMES)}
    own |= _HELD_IF_LARGE[codec] if pixels > _LARGE_PIXELS else {}
    if encoding.container == "avi":
        own["bframes"] = 0  # it cannot say that frames are stored out of order
    if factor == 0:
        own |= {"qp": 0} if codec == "h264" else {"lossless": 1}
    if codec == "hevc":
        own |= {"log-level": "none", "pools": threads, "info": 0}
    listed = ":".join(f"{name}={value}" for name, value in (own | (further or {})).items())
    key = "x264-params" if codec == "h264" else "x265-params"
    return {"preset": "medium", "crf": f"{factor:.1f}", key: listed}


def size_parameters(encoding: Encoding, allowance: Allowance, pixel_rate: float) -> dict[str, int]:
    """Return what keeps x264 or x265 within the allowance, unless a quality was asked for."""
    is_ample = allowance.bits > _NEVER_NEEDED * pixel_rate * allowance.seconds
    return {} if encoding.quality or is_ample else _rate_limit(allowance)


def bit_rate(encoding: Encoding, allowance: Allowance, pixel_rate: float) -> int:
    """Return the average for any other encoder."""
    quality = encoding.quality or _TYPICAL_QUALITY
    rate = pixel_rate * np.exp(np.interp(quality, _QUALITIES, np.log(_BITS_PER_PIXEL)))
    limit = np.inf if encoding.quality else _AVERAGE_MARGIN * allowance.bits / allowance.seconds
    return max(int(min(rate, limit)), 1000)
