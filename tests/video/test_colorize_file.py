import os

import numpy as np
import pytest

from skcolorspec.io import imsave
from skcolorspec.video import colorize_file

from support import BT601, psnr
from support.clips import Clip, write_gray
from support.films import cup, garage


def test_sound_timing_and_metadata_are_kept(tmp_path):
    film, calls = garage(8), []
    times = [0, 100, 200, 450, 500, 600, 900, 1000]
    source = write_gray(tmp_path / "grey.mp4", film, times=times)
    imsave(tmp_path / "key.png", film[6])
    keys = {0: film[0], 0.3: tmp_path / "key.png"}
    colorize_file(source, tmp_path / "a.mp4", keys, callback=lambda *done: calls.append(done))
    before, after = Clip(source), Clip(tmp_path / "a.mp4")
    assert (after.times, after.sound, after.tags) == (before.times, before.sound, before.tags)
    assert after.metadata["location"] == before.metadata["location"]
    assert [done for done, _ in calls] == list(range(1, 9))
    assert psnr(after.rgb / 255, np.array(film)) > psnr(before.rgb / 255, np.array(film)) + 6
    assert np.abs((after.rgb - before.rgb) @ BT601).mean() < 3


@pytest.mark.parametrize("rotation", [90, 180, -90])
def test_a_key_is_upright(tmp_path, rotation):
    film = cup(4)
    source = write_gray(tmp_path / "grey.mp4", film, rotation=rotation)
    colorize_file(source, tmp_path / "a.mp4", {0: np.rot90(film[0], rotation // 90)})
    result = Clip(tmp_path / "a.mp4")
    assert result.rotation == Clip(source).rotation
    assert psnr(result.rgb / 255, np.array(film)) > 28


def test_a_shot_without_a_key_is_named_by_its_times(tmp_path):
    source = write_gray(tmp_path / "grey.mp4", cup(15) + garage(16))
    with pytest.warns(UserWarning, match="stay grey: 0h00m00.500s to 0h00m01.000s"):
        colorize_file(source, tmp_path / "a.mp4", {0.1: cup()[3]})
    assert np.ptp(Clip(tmp_path / "a.mp4").rgb[15:], axis=-1).mean() < 1


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ({}, "`keys` is empty"),
        ({-1: cup()[0]}, "a time in keys"),
        ({2: cup()[0]}, "the key at 0h00m02.000s is past its end, at 0h00m00.400s"),
        ({0.1: garage()[3]}, "the key at 0.1 s does not show its frame"),
        ({0.1: cup()[3], 0.11: cup()[3]}, "are for one frame"),
    ],
)
def test_nothing_is_written_with_wrong_keys(tmp_path, keys, message):
    source = write_gray(tmp_path / "grey.mp4", cup())
    with pytest.raises(ValueError, match=message):
        colorize_file(source, tmp_path / "a.mp4", keys)
    assert os.listdir(tmp_path) == ["grey.mp4"]
