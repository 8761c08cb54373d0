"""One correction for a series, and its parameters."""

import json
from pathlib import Path

import numpy as np
import pytest
import tifffile
from numpy.testing import assert_allclose, assert_array_equal

from skcolorspec import Pipeline, color, restoration
from skcolorspec.io import imread, read_lut

from support import decoded, encoded
from support.clips import Clip, write_clip


@pytest.fixture
def series(put, photo):
    drifts = [(0.9, 0.9, 0.9), (0.7, 0.6, 0.5), (0.5, 0.4, 0.25)]
    shots = [np.uint8(255 * encoded(decoded(photo / 255) * drift) + 0.5) for drift in drifts]
    for number, shot in enumerate(shots):
        put(f"in/{number}.png", shot)
    return shots


def saved(name="p.json"):
    return json.loads(Path(name).read_text("utf-8"))


def test_same_gives_all_one_estimate_and_passes_over_a_bad_file(run, series):
    Path("in/bad.png").write_bytes(b"no")
    status, out, _ = run(
        "white-balance", "in", "--same", "-o", "out", "--save-parameters", "p.json"
    )
    fitted = Pipeline(color.white_balance).fit(series)
    assert status == 1
    assert out.strip() == "3 written, 1 failed"
    assert saved()["steps"] == fitted.parameters
    assert len(saved()["fitted_on"]) == 3
    for number, shot in enumerate(series):
        assert_array_equal(imread(f"out/{number}.png"), fitted(shot))


def test_like_takes_a_card_from_another_photo_to_photos_and_videos(run, put, series):
    card = np.full((20, 20, 3), (150, 120, 90), np.uint8)
    put("card.png", np.hstack([card, card[..., ::-1]]))
    put("mask.png", np.indices((20, 40))[1] < 18)
    write_clip(Path("in/clip.mp4"), [np.tile(card, (2, 2, 1))] * 3)
    line = "white-balance in --videos --like card.png --mask mask.png -o out"
    assert run(*line.split())[0] == 0
    expected = color.white_balance(series[1], illuminant=decoded(card[0, 0] / 255))
    assert_allclose(imread("out/1.png") * 1.0, expected, atol=1)
    assert np.ptp(Clip("out/clip.mp4").rgb.mean(axis=(0, 1, 2))) <= 2  # one step of its chroma


def test_each_file_has_its_own_parameters_also_when_its_result_exists(run, series):
    run("dehaze", "in", "-o", "out")
    for more in ([], ["-o", "out"]):
        assert run("dehaze", "in", "--save-parameters", "p.json", *more)[0] == 0
        airlight = restoration.dehaze(series[2], return_airlight=True)[1]
        assert_allclose(saved()["files"][str(Path("in/2.png"))][0]["airlight"], airlight)
        Path("p.json").unlink()


def test_enhance_can_give_a_series_one_treatment(run, put, photo):
    put("in/a.png", dark := photo // 8), put("in/b.png", dark // 2)
    assert run("enhance", "in", "--same", "-o", "out", "--save-recipe", "r.json")[0] == 0
    fitted = Pipeline.load("r.json").fit([dark, dark // 2])
    assert_array_equal(imread("out/b.png"), fitted(dark // 2))
    assert imread("out/a.png").mean() > 1.3 * imread("out/b.png").mean() > 2 * dark.mean()


def test_match_evens_out_a_drift(run, series):
    assert run("match", "in", "--to", "in/0.png", "-o", "out")[0] == 0
    for number in range(3):
        assert_allclose(imread(f"out/{number}.png") * 1.0, series[0], atol=3)


def test_a_lut_is_made_from_a_folder_and_warns_of_clipping_or_of_no_change(run, put, photo, series):
    assert run("underwater", "in", "--save-lut", "all.cube")[::2] == (0, [])
    expected = Pipeline(restoration.enhance_underwater).to_lut(series)
    assert_allclose(read_lut("all.cube"), expected, atol=1e-6)
    assert "changes nothing" in run("denoise", "in", "--save-lut", "none.cube")[2][0]
    put("dark.png", photo // 4)
    run("levels", "dark.png", "--save-lut", "bright.cube")
    for line in ("apply --lut bright.cube", "levels --like dark.png"):
        (warning,) = run(*line.split(), "in/0.png", "-o", "b.png", "--overwrite")[2]
        assert "0.png: the correction clips" in warning


def test_match_leaves_out_both_the_mask_and_the_references_no_data(run, put, photo):
    reference = photo.clip(2)
    reference[:, : photo.shape[1] // 3] = 0
    for name, pixels in (("reference.tif", reference), ("tile.tif", reference // 2)):
        tifffile.imwrite(name, pixels, photometric="rgb", extratags=[(42113, "s", 0, "0", True)])
    put("all.png", np.full(photo.shape[:2], 255, np.uint8))
    line = "match tile.tif --to reference.tif --method linear --mask all.png -o masked.tif"
    assert run(*line.split())[0] == 0
    assert np.abs(imread("masked.tif") - reference.astype(int)).mean() < 1
