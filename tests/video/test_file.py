from fractions import Fraction

import av
import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal

from skcolorspec.color import white_balance
from skcolorspec.restoration import enhance_underwater
from skcolorspec.video import correct_file, correct_frames
from skcolorspec.video._colors import Colors, _planes

from support.clips import DATE, EXACT, Clip, pan, write_clip

UNEVEN = [0, 90, 210, 300, 600, 660, 900, 1500, 1530, 1620]
KINDS = {
    "plain.mp4": {},
    "full_601.mp4": {"matrix": 6, "full": True},
    "turned.mov": {"rotation": 90, "sound": "pcm_s16le"},
    "turned.mkv": {"rotation": -90, "sound": "flac"},
    "deep.mp4": {"codec": "libx265", "pixels": "yuv420p10le"},
    "deep.mkv": {"pixels": "yuv422p10le", "full": True, "sound": None},
    "uneven.mp4": {"times": UNEVEN},
    "uneven.mkv": {"times": UNEVEN, "codec": "libx265"},
    "late.mp4": {"times": list(range(700, 1700, 100)), "sound": None},
    "old.avi": {"sound": "pcm_s16le", "matrix": 6},
}


@pytest.fixture
def source(tmp_path):
    return write_clip(tmp_path / "in.mp4")


@pytest.fixture
def target(tmp_path):
    return tmp_path / "out.mp4"


@pytest.mark.parametrize("name", KINDS)
def test_at_no_strength_all_is_kept(tmp_path, name):
    source, target = write_clip(tmp_path / name, **KINDS[name]), tmp_path / f"new_{name}"
    correct_file(source, target, enhance_underwater, strength=0)
    old, new = Clip(source), Clip(target)
    assert new.sound == old.sound
    assert new.tags == old.tags
    assert new.rotation == old.rotation
    assert new.depth == old.depth
    assert new.codec == ("hevc" if old.depth == 10 else "h264")
    assert new.frames[0].format.name.replace("j", "").startswith("yuv420p")
    assert np.abs((new.rgb - old.rgb).mean(axis=(0, 1, 2))).max() < 0.6
    assert np.abs(new.rgb - old.rgb).mean() < 2
    if name.endswith("avi"):
        assert_allclose(np.diff(new.times), np.full(9, 1 / 30))
    else:
        assert new.times == old.times
        assert new.metadata["creation_time"] == DATE


@pytest.mark.parametrize("name", ["plain.mp4", "full_601.mp4", "deep.mkv"])
def test_the_picture_is_that_of_correct_frames(tmp_path, target, name):
    source, seen = write_clip(tmp_path / name, **KINDS[name]), []
    plain = {"method": "gray_world"}
    correct_file(
        source, target, white_balance, quality=100, callback=lambda *s: seen.append(s), **plain
    )
    expected = list(correct_frames(Clip(source).rgb / 255, white_balance, **plain))
    assert np.abs(Clip(target).rgb - 255 * np.array(expected)).mean() < 2
    assert seen[-1] == (10, seen[0][1])
    assert [done for done, _ in seen] == list(range(1, 11))


@pytest.mark.parametrize(
    "pixels", ["yuv420p", "yuv422p", "yuv444p", "yuv420p10le", "yuv411p", "nv12", "gray", "bgr24"]
)
@pytest.mark.parametrize("shape", [(48, 64), (33, 47), (2, 2), (1, 1)])
@pytest.mark.parametrize(("matrix", "span"), [("ITU709", 1), ("ITU601", 2)])
@pytest.mark.usefixtures("level")
def test_colours_agree_with_ffmpeg_at_any_size(pixels, shape, matrix, span):
    ramp = np.add.outer(np.arange(shape[0]), np.arange(shape[1]))[..., None]
    rgb = (ramp * [1.5, -1, 0.5] + [30, 200, 90]).astype(np.uint8)
    rgb = rgb[..., [1, 1, 1]].copy() if pixels == "gray" else rgb
    frame = av.VideoFrame.from_ndarray(rgb).reformat(
        format=pixels,
        dst_colorspace=matrix,
        dst_color_range=2 if pixels in ("gray", "bgr24") else span,
        interpolation=EXACT,
    )
    found = Colors(frame, 2).to_rgb(frame)
    assert np.abs(found / (257 if "10" in pixels else 1) - rgb.astype(float)).mean() < 2


@pytest.mark.parametrize("pixels", ["yuv420p", "yuv444p", "yuv420p10le"])
@pytest.mark.usefixtures("level")
def test_a_round_trip_of_any_shape_neither_blurs_nor_moves_chroma(pixels, rng):
    frame, unit = av.VideoFrame(70, 18, pixels), 4 if "10" in pixels else 1
    frame.colorspace = 1
    for plane in _planes(frame):
        plane[:] = rng.integers(110 * unit, 146 * unit, plane.shape)
    colors = Colors(frame, 2)
    again = colors.from_rgb(colors.to_rgb(frame), pixels)
    for old, new in zip(_planes(frame), _planes(again), strict=True):
        assert_array_equal(new, old)


def test_an_odd_size_is_kept(tmp_path, target):
    source = write_clip(
        tmp_path / "in.mkv", pan(3, (35, 51)), codec="ffv1", pixels="yuv444p", sound=None
    )
    with pytest.warns(UserWarning, match="odd size"):
        correct_file(source, target, enhance_underwater, strength=0, quality=98)
    assert np.abs(Clip(target).rgb - Clip(source).rgb).mean() < 2


@pytest.mark.parametrize("extension", ["mp4", "mov", "mkv"])
def test_codec_quality_and_container_are_chosen(tmp_path, source, extension):
    paths = [tmp_path / f"{quality}.{extension}" for quality in (10, 95)]
    for path in paths:
        correct_file(source, path, white_balance, codec="hevc", quality=int(path.stem))
    assert paths[0].stat().st_size < paths[1].stat().st_size
    assert Clip(paths[0]).codec == "hevc"
    assert len(Clip(paths[0]).frames) == 10


def test_the_index_comes_first_for_browsers(source, target):
    correct_file(source, target, white_balance)
    assert target.read_bytes().index(b"moov") < target.read_bytes().index(b"mdat")


def test_what_cannot_be_kept_is_warned_of(tmp_path, target):
    source = write_clip(tmp_path / "in.mkv", sound="wavpack", rotation=90, times=UNEVEN)
    with pytest.warns(
        UserWarning, match=r"sound track 1 \(wavpack\) is converted to AAC; .mkv can"
    ):
        correct_file(source, target, white_balance)
    with pytest.warns(UserWarning, match="AVI") as caught:
        correct_file(target, tmp_path / "out.avi", white_balance)
    assert ["rotation" in str(w.message) for w in caught] == [True, False]


@pytest.mark.parametrize("rotation", [0, 90, 180, -90])
def test_a_mask_is_that_of_the_upright_picture(tmp_path, target, rotation):
    frame = np.full((48, 64, 3), (60, 120, 180), np.uint8)
    frame[:24, :32] = 170, 120, 90
    mask = np.zeros((48, 64), bool)
    mask[2:22, 2:30] = True
    source = write_clip(tmp_path / "in.mp4", [frame] * 2, rotation=rotation)
    correct_file(
        source, target, white_balance, method="gray_world", mask=np.rot90(mask, rotation // 90)
    )
    assert np.ptp(Clip(target).rgb[0, 10, 10]) < 5
    with pytest.raises(ValueError, match="upright"):
        correct_file(source, target, white_balance, mask=mask[1:])


@pytest.mark.parametrize("name", ["a.mp4", "fast.mp4", "a.mkv", "a.avi"])
@pytest.mark.parametrize("fraction", [0.02, 0.6, 0.97])
def test_a_truncated_file_is_refused_and_the_old_result_stays(tmp_path, target, name, fraction):
    options = {"options": {"movflags": "faststart"}} if name == "fast.mp4" else {}
    source = write_clip(tmp_path / name, **options)
    source.write_bytes(source.read_bytes()[: int(fraction * source.stat().st_size)])
    target.write_bytes(b"old")
    with pytest.raises(ValueError, match="truncated"):
        correct_file(source, target, white_balance)
    assert target.read_bytes() == b"old"
    assert len(list(tmp_path.iterdir())) == 2


def test_refusals(tmp_path, source, target):
    (tmp_path / "list.mp4").write_text("#EXTM3U\n#EXTINF:1,\nin.mp4\n")
    (tmp_path / "joined.mkv").write_text("ffconcat version 1.0\nfile in.mp4\n")
    (tmp_path / "text.avi").write_text("no video")
    for arguments, options, message in [
        ((tmp_path / "list.mp4", target), {}, "playlist"),
        ((tmp_path / "joined.mkv", target), {}, "playlist"),
        ((tmp_path / "text.avi", target), {}, "not an MP4"),
        ((f"file://{source}", target), {}, "URL"),
        ((source, target), {"start": 9}, "no frames after 9 s"),
        ((source, target), {"duration": 0}, "`duration`"),
        ((source, target), {"codec": "aac"}, "`codec`"),
        ((source, target), {"codec": "prores"}, "cannot hold"),
        ((source, source), {}, "it is the input"),
        ((source, tmp_path / "out.gif"), {}, "extension"),
        ((source, tmp_path / "out.avi"), {"codec": "hevc"}, "cannot hold"),
        ((source, target), {"codec": "divx"}, "`codec`"),
        ((source, target), {"quality": 101}, "`quality`"),
        ((source, target), {"strength": 2}, "`strength`"),
    ]:
        with pytest.raises(ValueError, match=message):
            correct_file(*arguments, white_balance, **options)
    with pytest.raises(FileNotFoundError):
        correct_file(tmp_path / "none.mp4", target, white_balance)
    assert not list(tmp_path.glob("*out*")) + list(tmp_path.glob(".*"))


def test_stopping_leaves_nothing(tmp_path, source, target):
    def stop(done, _):
        assert not target.exists()
        if done == 5:
            raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        correct_file(source, target, white_balance, callback=stop)
    assert list(tmp_path.iterdir()) == [source]


def test_chapters_and_time_code_are_kept_without_a_warning(tmp_path, source, target):
    marked, chapter = tmp_path / "marked.mp4", {"id": 0, "start": 0, "end": 200}
    with av.open(str(source)) as old, av.open(str(marked), "w") as new:
        stream = new.add_stream_from_template(old.streams.video[0])
        stream.metadata["timecode"] = "01:02:03:04"
        stream.codec_context.framerate = 30
        new.set_chapters([chapter | {"time_base": Fraction(1, 1000), "metadata": {"title": "a"}}])
        for packet in old.demux(video=0):
            if packet.size:
                packet.stream = stream
                new.mux(packet)
    correct_file(marked, target, white_balance)
    with av.open(str(marked)) as old, av.open(str(target)) as new:
        assert [c["metadata"] for c in new.chapters()] == [{"title": "a"}]
        assert (
            new.streams.video[0].metadata["timecode"] == old.streams.video[0].metadata["timecode"]
        )


def test_ac3_in_an_avi_is_converted_and_kept_in_the_container_that_is_advised(tmp_path):
    source = write_clip(tmp_path / "in.avi", sound="ac3")
    with pytest.warns(UserWarning, match="out of step"):
        correct_file(source, tmp_path / "out.avi", white_balance)
    correct_file(source, tmp_path / "out.mkv", white_balance)
    old, new = ([packet for packet, _ in Clip(p).sound] for p in (source, tmp_path / "out.mkv"))
    assert new == old
