"""What phones and camcorders record: HDR, fields, odd sound, damage, and cameras' own boxes."""

import contextlib
import io
from fractions import Fraction

import av
import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from numpy.testing import assert_allclose, assert_array_equal
from skimage import data

from skcolorspec import Pipeline
from skcolorspec.color import tone_map, white_balance
from skcolorspec.exposure import adjust_gamma
from skcolorspec.io._codecs.common import box
from skcolorspec.io._video_formats import VideoFileError, check_source
from skcolorspec.video import _mp4, correct_file
from skcolorspec.video._camera_boxes import CameraBoxes
from skcolorspec.video._colors import Colors, _planes
from skcolorspec.video._hdr import Mastering

from support.clips import Clip, pan, write_clip

NOTHING = Pipeline()
HDR = {"codec": "libx265", "pixels": "yuv420p10le", "matrix": 9, "primaries": 9}
MASTERING = "master-display=G(13250,34500)B(7500,3000)R(34000,16000)WP(15635,16450)L(10000000,50)"
quiet = pytest.mark.filterwarnings("ignore::UserWarning")


@pytest.fixture
def target(tmp_path):
    return tmp_path / "out.mp4"


@pytest.mark.parametrize("curve", [16, 18])
def test_hdr_stays_hdr_and_is_unchanged_at_no_strength(tmp_path, target, curve):
    ramp = np.linspace(5, 250, 64)[None, :, None] * [1, 0.95, 0.9] * np.ones((48, 1, 1))
    tuning = {"x265-params": f"log-level=none:crf=5:max-cll=900,200:{MASTERING}"}
    source = write_clip(
        tmp_path / "in.mp4", [ramp.astype(np.uint8)] * 3, curve=curve, tuning=tuning, **HDR
    )
    correct_file(source, target, white_balance, strength=0, quality=100)
    old, new = Clip(source), Clip(target)
    assert new.tags == (9, 1, 9, curve)
    assert new.depth == 10
    assert Mastering.of(new.frames[0]) == Mastering.of(old.frames[0])
    assert Mastering.of(new.frames[0]).peak == 900
    for before, after in zip(_planes(old.frames[1]), _planes(new.frames[1]), strict=True):
        assert_allclose(after, before, atol=1)


@pytest.mark.parametrize(("curve", "name"), [(16, "pq"), (18, "hlg")])
def test_hdr_is_corrected_or_tone_mapped(tmp_path, target, curve, name):
    source = write_clip(tmp_path / "in.mp4", pan(3), curve=curve, **HDR)
    correct_file(source, target, white_balance, method="gray_world")
    assert np.ptp(Clip(target).rgb.mean(axis=(0, 1, 2))) < np.ptp(pan(3)[0].mean(axis=(0, 1))) / 3
    correct_file(source, target, NOTHING, sdr=True, quality=100)
    result, frame = Clip(target), Clip(source).frames[0]
    assert result.tags == (1, 1, 1, 1)
    assert result.depth == 8
    assert result.codec == "h264"
    expected = tone_map(Colors(frame, 1).to_rgb(frame), transfer=name) / 257
    assert np.abs(result.rgb[0] - expected).mean() < 2


def write_planes(path, frames, curve, pixels="yuv420p10le", more=""):
    with av.open(str(path), "w") as output:
        options = {"x265-params": f"log-level=none:lossless=1{more}"}
        stream = output.add_stream("libx265", 25, options, width=64, height=48, pix_fmt=pixels)
        tags = stream.codec_context
        tags.color_trc, tags.color_primaries, tags.colorspace, tags.color_range = curve, 9, 9, 1
        for values in frames:
            frame = av.VideoFrame(64, 48, pixels)
            for plane, value in zip(_planes(frame), values, strict=True):
                plane[:] = value
            output.mux(stream.encode(frame))
        output.mux(stream.encode())
    return path


@pytest.mark.parametrize("curve", [1, 16, 18])
def test_no_strength_keeps_even_the_samples_that_rgb_lacks(tmp_path, target, curve, rng):
    planes = [rng.integers(4, 1020, shape) for shape in [(48, 64), (24, 32), (24, 32)]]
    source = write_planes(tmp_path / "in.mp4", [planes] * 3, curve)
    correct_file(source, target, white_balance, strength=0, quality=100)
    for found, expected in zip(_planes(Clip(target).frames[1]), planes, strict=True):
        assert_array_equal(found, expected)


def test_a_correction_keeps_hlgs_levels_above_white(tmp_path, target):
    ramp = np.linspace(64, 1019, 64).round()
    source = write_planes(tmp_path / "in.mp4", [(ramp, 512, 512)] * 3, 18)
    correct_file(source, target, adjust_gamma, gamma=0.8, quality=100)
    expected = np.where(ramp > 940, ramp, 64 + 876 * ((ramp - 64) / 876) ** 0.8)
    assert_allclose(_planes(Clip(target).frames[0])[0][9], expected, atol=1)


@pytest.mark.parametrize("codec", ["hevc", "h264", "ffv1"])
def test_light_levels_are_kept_only_while_they_are_true(tmp_path, target, codec):
    frames = [(np.linspace(64, 608, 64), 512, 512)] * 3
    source = write_planes(tmp_path / "in.mp4", frames, 16, more=f":max-cll=300,60:{MASTERING}")
    stated, kept = Mastering.of(Clip(source).frames[0]), tmp_path / "kept.mp4"
    correct_file(source, kept, NOTHING, codec=codec)
    assert Mastering.of(Clip(kept).frames[0]) == stated == (stated.display, (300, 60))
    with pytest.warns(UserWarning, match="MaxCLL"):
        correct_file(kept, target, adjust_gamma, gamma=0.5, codec=codec)
    assert Mastering.of(Clip(target).frames[0]) == (stated.display, ())
    with pytest.warns(UserWarning, match="mastering data is left out"):
        correct_file(source, tmp_path / "out.mkv", NOTHING, codec="ffv1")


@pytest.mark.parametrize("extension", ["mp4", "mov", "mkv", "avi"])
@pytest.mark.parametrize(("title", "encoding"), [("写真 🐟", "utf-8"), ("Café", "latin-1")])
def test_a_title_keeps_its_spelling(tmp_path, extension, title, encoding):
    stored, source = title.encode(encoding), tmp_path / "in.avi"
    with av.open(str(source), "w") as output:
        output.metadata["title"] = "#" * len(stored)
        stream = output.add_stream("libx264", 30, width=64, height=48)
        output.mux([*stream.encode(av.VideoFrame.from_ndarray(pan()[0])), *stream.encode()])
    source.write_bytes(source.read_bytes().replace(b"#" * len(stored), stored))
    correct_file(source, target := tmp_path / f"out.{extension}", NOTHING)
    assert (stored if extension == "avi" else title.encode()) in target.read_bytes()


@pytest.mark.parametrize("count", [1, 2])
def test_hevc_of_very_few_frames_has_their_times(tmp_path, target, count):
    source = write_clip(tmp_path / "in.mp4", pan(count))
    for _ in range(5):  # what x265 gives them is random
        correct_file(source, target, NOTHING, codec="hevc")
        assert Clip(target).times == Clip(source).times


def test_fields_are_deinterlaced(tmp_path, target):
    frames = np.full((8, 48, 64, 3), 30, np.uint8)
    for k, frame in enumerate(frames):
        frame[0::2, 6 * k : 6 * k + 12] = frame[1::2, 6 * k + 3 : 6 * k + 15] = 220
    source = write_clip(tmp_path / "in.ts", frames, tuning={"flags": "+ildct+ilme"})
    with pytest.warns(UserWarning, match="interlaced"):
        correct_file(source, target, NOTHING, quality=95)
    old, new = (np.abs(np.diff(Clip(path).rgb, axis=1)).mean() for path in (source, target))
    assert len(Clip(target).frames) == 8
    assert new < old / 5


def flash_and_beep(path, sound, start, delay, codec="libx264", **container):
    """Both come one second after the picture's `start`. The sound starts `delay` after that."""
    with av.open(str(path), "w", **container) as output:
        picture = output.add_stream(codec, 25, width=64, height=48)
        track = output.add_stream(sound, 48000, layout="stereo")
        for k in range(40):
            frame = av.VideoFrame.from_ndarray(np.full((48, 64, 3), 220 * (k >= 25), np.uint8))
            frame.pts, frame.time_base = round(25 * start) + k, Fraction(1, 25)
            output.mux(picture.encode(frame))
            if k >= 25 * delay:
                tone = np.sin(np.arange(1920, dtype=np.float32) / 9) * (k >= 25) / 2
                part = av.AudioFrame.from_ndarray(np.stack([tone, tone]), "fltp", "stereo")
                part.sample_rate, part.time_base = 48000, Fraction(1, 48000)
                part.pts = 1920 * (round(25 * start) + k)
                output.mux(track.encode(part))
        output.mux([*picture.encode(), *track.encode()])
    return path


def moments(path):
    """Return when the flash comes, and the beep."""
    with av.open(str(path)) as clip:
        frames = list(clip.decode(video=0))
        lit = next(k for k, f in enumerate(frames) if f.to_ndarray(format="gray").mean() > 128)
    with av.open(str(path)) as clip:
        for frame in clip.decode(audio=0):
            (mono,) = av.AudioResampler("fltp", "mono").resample(frame)
            if (loud := np.abs(mono.to_ndarray()[0]) > 0.2).any():
                beep = frame.time + loud.argmax() / frame.sample_rate
                return lit / 25 if path.suffix == ".avi" else frames[lit].time, beep


CAMCORDER = {"format": "mpegts", "options": {"mpegts_m2ts_mode": "1"}}
RECORDINGS = {
    "trimmed.mp4": ("aac", -0.4, 0, {}),
    "late_sound.mp4": ("aac", 0, 0.4, {}),
    "late.mkv": ("wavpack", 2, 0.2, {}),
    "pcm.m2ts": ("pcm_bluray", 100, 0, CAMCORDER),
    "ac3.mts": ("ac3", 3, 0.2, CAMCORDER),
    "old.mpg": ("mp2", 1, 0, {"codec": "mpeg2video"}),
}


@quiet
@pytest.mark.parametrize("name", RECORDINGS)
@pytest.mark.parametrize("extension", ["mp4", "mkv", "avi"])
@pytest.mark.parametrize("part", [{}, {"start": 0.3, "duration": 1}])
def test_sound_stays_in_step(tmp_path, name, extension, part):
    *arguments, options = RECORDINGS[name]
    source, target = (
        flash_and_beep(tmp_path / name, *arguments, **options),
        tmp_path / f"o.{extension}",
    )
    correct_file(source, target, NOTHING, **part)
    (old_flash, old_beep), (flash, beep) = moments(source), moments(target)
    assert beep - flash == pytest.approx(old_beep - old_flash, abs=0.025)
    assert len(Clip(target).frames) <= 25 if part else flash < 3.1
    assert flash < 0.8 or not part


def test_recordings_that_were_joined_play_one_after_the_other(tmp_path, target):
    source = flash_and_beep(tmp_path / "a.mts", "ac3", 1, 0, **CAMCORDER)
    source.write_bytes(source.read_bytes() * 2)
    correct_file(source, target, NOTHING)
    assert_allclose(np.diff(Clip(target).times), np.full(79, 0.04), atol=0.035)


def test_a_damaged_frame_costs_only_itself(tmp_path, target):
    source = write_clip(tmp_path / "in.mp4", pan(20), tuning={"g": "1"})
    with av.open(str(source)) as clip:
        start, size = [(packet.pos, packet.size) for packet in clip.demux(video=0)][7]
    content = source.read_bytes()
    source.write_bytes(content[:start] + bytes(size) + content[start + size :])
    with pytest.warns(UserWarning, match="1 of its frames could not be read"):
        correct_file(source, target, white_balance)
    assert_allclose(Clip(target).times, np.delete(np.arange(20), 7) / 30)


def test_a_new_size_is_fitted_and_not_squashed(tmp_path, target):
    parts = [
        write_clip(tmp_path / f"{k}.ts", [np.full((*shape, 3), 200, np.uint8)] * 20, sound=None)
        for k, shape in enumerate([(48, 96), (64, 32)])
    ]
    (source := tmp_path / "in.ts").write_bytes(b"".join(part.read_bytes() for part in parts))
    with pytest.warns(UserWarning, match="size changes"):
        correct_file(source, target, NOTHING)
    lit = Clip(target).rgb[-1, ..., 0] > 100
    assert lit.any(axis=1).sum() == 48
    assert lit.any(axis=0).sum() == 24


@pytest.mark.parametrize("codec", [None, "hevc", "vp8"])
def test_a_result_grows_by_at_most_a_half_unless_a_quality_is_given(tmp_path, codec, rng):
    target = tmp_path / "out.mkv"
    photo = data.astronaut() // 2 + rng.integers(0, 60, (512, 512, 3), np.uint8)
    frames = [np.ascontiguousarray(photo[4 * k :][:128, 5 * k :][:, :160]) for k in range(60)]
    source = write_clip(tmp_path / "in.mp4", frames, tuning={"crf": "26"})
    correct_file(source, target, white_balance, codec=codec)
    assert target.stat().st_size <= 1.5 * source.stat().st_size
    assert np.abs(np.diff(Clip(target).rgb, axis=1)).mean() > 2  # the picture has not been given up
    correct_file(source, target, white_balance, codec=codec, quality=100)
    assert target.stat().st_size > 1.5 * source.stat().st_size


def test_a_compressed_source_gets_most_of_the_room_that_it_may_take(tmp_path, target, rng):
    photo = data.astronaut()[:96, :128] // 2
    frames = [photo + rng.integers(0, 40, photo.shape, np.uint8) for _ in range(150)]
    source = write_clip(tmp_path / "in.mp4", frames, full=True, sound=None, tuning={"crf": "24"})
    correct_file(source, target, NOTHING)
    assert 1.3 < target.stat().st_size / source.stat().st_size <= 1.5


@pytest.mark.parametrize("codec", ["ffv1", "mjpeg", "mpeg2video", "libvpx-vp9", "png"])
def test_any_encoder_can_be_named(tmp_path, codec):
    source, target = (
        write_clip(tmp_path / "in.mp4"),
        tmp_path / f"out.{'mov' if codec == 'png' else 'mkv'}",
    )
    correct_file(source, target, NOTHING, codec=codec, quality=100)
    assert codec.endswith(Clip(target).codec)
    assert np.abs(Clip(target).rgb - Clip(source).rgb).mean() < 4


SPHERE = (
    b"uuid",
    bytes.fromhex("ffcc8263f8554a938814587a02521fdd")
    + b"".join(
        b"<GSpherical:%b>%b</GSpherical:%b>" % (name, value, name)
        for name, value in [
            (b"Spherical", b"true"),
            (b"Stitched", b"true"),
            (b"StitchingSoftware", b"x"),
            (b"ProjectionType", b"equirectangular"),
        ]
    ),
)
HIGHLIGHTS = b"HMMT", (1).to_bytes(4) + (500).to_bytes(4)


@pytest.fixture(scope="module")
def marked(tmp_path_factory):
    source = write_clip(tmp_path_factory.mktemp("marked") / "in.mp4")
    with source.open("r+b") as file:
        _mp4.finish(file, _mp4.Additions([], [], [HIGHLIGHTS], [SPHERE], [(b"st3d", bytes(5))]))
    return source


def test_a_cameras_boxes_and_the_mark_of_a_sphere_are_kept_or_missed_aloud(marked, target):
    correct_file(marked, target, white_balance, local=True)
    movie = _mp4.inside(target.read_bytes(), b"moov")
    assert Clip(target).frames[0].side_data.get("SPHERICAL") is not None
    assert box(*HIGHLIGHTS) in _mp4.inside(movie, b"udta")
    assert _mp4.inside(movie, b"udta", b"\xa9xyz")[4:] == b"+12.5000-070.0000/"
    assert b"st3d" in _mp4.inside(movie, b"trak", *_mp4.TABLES, b"stsd")
    with pytest.warns(UserWarning, match="keeps") as caught:
        correct_file(marked, target.with_suffix(".mkv"), white_balance)
    assert [("HMMT" in str(w.message), "360" in str(w.message)) for w in caught] == [
        (True, False),
        (False, True),
    ]


@pytest.mark.parametrize("name", ["in.mov", "in.mkv"])
def test_apples_keys_are_where_a_phone_puts_them(tmp_path, target, name):
    key, options = "com.apple.quicktime.location.ISO6709", {"movflags": "use_metadata_tags"}
    with av.open(str(tmp_path / name), "w", options=options if "mov" in name else {}) as output:
        output.metadata[key] = "+10.0000+020.0000/"
        stream = output.add_stream("libx264", 30, width=64, height=48)
        output.mux([*stream.encode(av.VideoFrame.from_ndarray(pan()[0])), *stream.encode()])
    correct_file(tmp_path / name, target, NOTHING)
    assert key.encode() in _mp4.inside(target.read_bytes(), b"moov", b"meta", b"keys")
    assert Clip(target).metadata[key] == Clip(target).metadata["location"] == "+10.0000+020.0000/"


def test_offsets_become_wide_in_a_huge_file(tmp_path, target, monkeypatch):
    monkeypatch.setattr(_mp4, "_NARROW", 1000)
    monkeypatch.setattr(_mp4, "_BLOCK", 777)
    correct_file(source := write_clip(tmp_path / "in.mp4"), target, NOTHING)
    assert target.read_bytes().count(b"co64") == 2
    assert Clip(target).sound == Clip(source).sound
    assert Clip(target).times == Clip(source).times


@settings(max_examples=300)
@given(st.lists(st.tuples(st.integers(0, 2500), st.binary(min_size=1, max_size=4)), max_size=6))
def test_damaged_boxes_are_refused_or_give_a_whole_file(marked, changes):
    content, path = bytearray(marked.read_bytes()), marked.with_name("damaged.mp4")
    for place, value in changes:
        content[place : place + len(value)] = value
    path.write_bytes(content)
    with contextlib.suppress(VideoFileError):
        check_source(path)
        additions = CameraBoxes(path).additions({"a.b": "c"}, True, True, True)
        plain = io.BytesIO(write_clip(path, pan(1), sound=None).read_bytes())
        _mp4.finish(plain, additions)
        names = [name for name, _ in _mp4.children(plain.getvalue())]
        assert names[:4] == [b"ftyp", b"moov", b"free", b"mdat"]
