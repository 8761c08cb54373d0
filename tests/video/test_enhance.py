import itertools

import numpy as np
import pytest
from numpy.testing import assert_array_equal
from skimage import data

from skcolorspec import enhance, restoration
from skcolorspec.video import correct_file, correct_frames

from support.clips import Clip, write_clip
from support.damages import dark, sunk

WIDE = data.stereo_motorcycle()[0][::5, ::5][:96] / 255


def shot(damage, count=12):
    return [np.uint8(255 * damage(WIDE[:, k : k + 128])) for k in range(count)]


def run(frames, function=enhance, **options):
    return np.array(list(correct_frames(frames, function, fps=10, **options)), int)


def test_each_shot_gets_its_own_steps():
    water, good, night = shot(sunk), shot(np.asarray), shot(dark)
    result = run(water + good + night)
    assert np.abs(result[:12] - run(water, restoration.enhance_underwater)).max() <= 1
    assert_array_equal(result[12:24], good)
    assert np.abs(result[24:] - run(night, restoration.enhance_low_light)).max() <= 1


def test_the_choice_holds_while_a_shot_changes_slowly():
    frames = [np.uint8(255 * WIDE * gain) for gain in np.r_[[1] * 20, np.geomspace(1, 0.15, 40)]]
    assert enhance(frames[-1]).mean() > 2 * frames[-1].mean()
    assert_array_equal(run(frames), frames)


def test_a_fade_in_is_not_taken_for_darkness_nor_a_flash_for_a_shot():
    frames = [np.uint8(255 * WIDE * gain) for gain in np.r_[np.linspace(0, 1, 10), [1] * 15]]
    frames[18] = np.uint8(160 + 95 * WIDE)
    assert_array_equal(run(frames), frames)


def test_options_and_an_endless_stream():
    frames = shot(sunk, 3)
    assert_array_equal(run(frames, only="dehaze"), frames)
    assert np.abs(run(frames, strength=0.3) - frames).mean() < np.abs(run(frames) - frames).mean()
    assert next(correct_frames(itertools.repeat(frames[0]), enhance, fps=5)).shape == (96, 128, 3)
    with pytest.raises(TypeError, match="no option `method`"):
        correct_frames(frames, enhance, method="auto")


def test_a_file(tmp_path):
    source = Clip(write_clip(tmp_path / "a.mp4", shot(np.asarray) + shot(sunk)))
    correct_file(tmp_path / "a.mp4", tmp_path / "b.mp4", enhance)
    moves = np.abs(Clip(tmp_path / "b.mp4").rgb - source.rgb).mean(axis=(1, 2, 3))
    assert moves[:12].max() < 5 < 20 < moves[12:].min()
