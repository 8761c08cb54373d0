import re
import shlex
from pathlib import Path

import numpy as np
import pytest
from numpy.testing import assert_array_equal
from PIL import Image
from PIL.ExifTags import GPS, IFD, Base

from skcolorspec import __version__, color, exposure, restoration
from skcolorspec.cli._parser import build_parser
from skcolorspec.io import imread
from skcolorspec.io._read import read_photo

from support import run_python

BATCH = ["denoise", "dehaze", "underwater", "white-balance", "compensate", "equalize", "levels"]
BATCH += ["low-light", "restore-faded"]


@pytest.mark.parametrize(
    ("flags", "function", "options"),
    [
        (
            "denoise --sigma 0.05 --method tv",
            restoration.denoise_chroma,
            {"sigma": 0.05, "method": "tv"},
        ),
        ("denoise --luminance", restoration.denoise_chroma, {"luminance": True}),
        ("low-light", restoration.enhance_low_light, {}),
        ("low-light --no-denoise", restoration.enhance_low_light, {"denoise": False}),
        ("low-light --method lime", restoration.enhance_low_light, {"method": "lime"}),
        ("restore-faded --strength 0.5", restoration.restore_faded, {"strength": 0.5}),
        ("white-balance --local", color.white_balance, {"local": True}),
        ("dehaze", restoration.dehaze, {}),
        (
            "dehaze --method dark-channel --strength .5 --airlight .9 .8 .7 --compensate",
            restoration.dehaze,
            {
                "method": "dark_channel",
                "strength": 0.5,
                "airlight": (0.9, 0.8, 0.7),
                "compensate": True,
            },
        ),
        ("underwater --method fusion", restoration.enhance_underwater, {"method": "fusion"}),
        (
            "white-balance --method pca --linear",
            color.white_balance,
            {"method": "pca", "linear": True},
        ),
        ("white-balance --illuminant 3 2 1", color.white_balance, {"illuminant": (3, 2, 1)}),
        (
            "compensate --strength 1 .5 --sigma .3 --space opponent --gamut clip",
            color.compensate_channels,
            {"strength": (1, 0.5), "sigma": 0.3, "space": "opponent", "gamut": "clip"},
        ),
        (
            "equalize --exact --projection oblique",
            exposure.equalize_hist,
            {"exact": True, "projection": "oblique"},
        ),
        ("equalize --adaptive --clip-limit .03", exposure.equalize_adapthist, {"clip_limit": 0.03}),
        (
            "levels --clip 2 --gamma .8 --projection perceptual",
            exposure.rescale_intensity,
            {"clip": 2, "gamma": 0.8, "projection": "perceptual"},
        ),
    ],
)
def test_equals_the_library_and_keeps_depth_and_alpha(run, put, photo, flags, function, options):
    image = np.dstack([photo, photo[..., 0]]) * np.uint16(251)
    put("in.png", image)
    assert run(*flags.split(), "--workers", 1, "in.png", "-o", "out.tif") == (0, "", [])
    assert_array_equal(imread("out.tif"), function(image, **options), strict=True)


@pytest.mark.parametrize("command", BATCH)
def test_grey_stays_grey_and_compare_is_side_by_side(run, put, photo, command):
    put("in.png", photo[..., 1])
    assert run(command, "in.png", "-o", "out.png")[0] == 0
    assert imread("out.png").shape == photo.shape[:2]
    assert run(command, "in.png", "-o", "both.png", "--compare")[0] == 0
    assert imread("both.png").shape[1] > 2 * photo.shape[1]


@pytest.mark.parametrize("command", [*BATCH, "demo", "colorize"])
def test_help_has_an_example_that_parses(run, capsys, command):
    with pytest.raises(SystemExit, match="0"):
        run(command, "--help")
    example = capsys.readouterr().out.split("example:")[1]
    assert build_parser().parse_args(shlex.split(example)[1:]).command == command


def test_version_as_a_module():
    assert run_python("-m", "skcolorspec", "--version").stdout == f"skcolorspec {__version__}\n"


def test_demo_runs_twice(run):
    status, output, errors = run("demo")
    assert status == 0
    assert errors == []
    assert "luminance  0.00,  0.00 levels; hue  0.00,  0.00 degrees" in output
    assert imread("skcolorspec-demo.png").shape[1] > 1300
    assert "skcolorspec-demo-2.png" in run("demo")[1]


@pytest.mark.parametrize("suffix", ["jpg", "png", "tif", "webp"])
def test_exif_is_kept_with_orientation_reset(run, photo, suffix):
    exif = Image.Exif()
    exif[Base.Model], exif[Base.Orientation] = "Box 1", 6
    exif[Base.ImageDescription] = "Île 写真".encode()
    exif[IFD.Exif] = {Base.DateTimeOriginal: "2024:05:06 07:08:09"}
    exif[IFD.GPSInfo] = {GPS.GPSLatitude: (44.0, 48.0, 30.0)}
    Image.fromarray(photo).save("in.jpg", exif=exif)
    assert run("equalize", "in.jpg", "-o", f"out.{suffix}") == (0, "", [])
    assert run("equalize", f"out.{suffix}", "-o", "again.jpg") == (0, "", [])
    for name in (f"out.{suffix}", "again.jpg"):
        with Image.open(name) as opened:
            kept = opened.getexif()
            assert opened.size == photo.shape[:2]
            assert kept[Base.Model] == "Box 1"
            assert kept.get(Base.Orientation, 1) == 1
            assert kept[Base.ImageDescription].encode("latin-1").decode() == "Île 写真"
            assert kept.get_ifd(IFD.Exif)[Base.DateTimeOriginal] == "2024:05:06 07:08:09"
            assert kept.get_ifd(IFD.GPSInfo)[GPS.GPSLatitude] == (44, 48, 30)
        assert read_photo(Path(name), 1e9).notes == []


def test_colorize_from_turned_hints(run, put, photo):
    gray = photo[..., 1]
    painted = np.dstack([gray] * 3)
    painted[10:15, 20:60] = 200, 40, 40
    exif = Image.Exif()
    exif[Base.Orientation] = 6
    put("gray.png", gray)
    Image.fromarray(np.rot90(painted)).save("hints.png", exif=exif)
    assert run(
        "colorize", "gray.png", "--hints", "hints.png", "-o", "out.png", "--save-mask", "mask.png"
    ) == (0, "", [])
    assert_array_equal(imread("out.png"), restoration.colorize(gray, painted))
    assert_array_equal(imread("mask.png") > 0, np.ptp(painted, axis=-1) > 0)


def test_colorize_from_exemplar(run, put, photo):
    put("gray.png", photo[5:, :, 1])
    put("source.png")
    assert (
        run("colorize", "gray.png", "--exemplar", "source.png", "--seed", 4, "-o", "out.png")[0]
        == 0
    )
    assert_array_equal(
        imread("out.png"), restoration.colorize_from_exemplar(photo[5:, :, 1], photo, rng=4)
    )


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("colorize gray.png --hints gray.png -o out.png", "gray.png: no hints were found"),
        ("colorize gray.png --hints small.png -o out.png", "small.png: it is 86×9 pixels"),
        ("colorize gray.png --exemplar gray.png -o out.png", "gray.png: it is grey"),
        ("colorize gray.png --exemplar small.png --method tv -o out.png", "does not go with"),
        ("denoise missing.png -o out.png", "missing.png: No such file"),
        ("denoise gray.png -o out.heic", "out.heic: its extension"),
        ("denoise gray.png -o small.png", "small.png: File exists.*--overwrite"),
        ("denoise gray.png small.png -o out.png", "need a folder"),
        ("denoise gray.png -o out.png --max-megapixels 0.001", "above the limit"),
    ],
)
def test_errors_are_one_line_and_write_nothing(run, put, photo, line, message):
    put("gray.png", photo[..., 1])
    put("small.png", photo[:9])
    status, _, errors = run(*line.split())
    assert status == 1
    assert len(errors) == 1
    assert re.search(message, errors[0])
    assert sorted(path.name for path in Path().iterdir()) == ["gray.png", "small.png"]


def test_mask_border_and_strength(run, put, photo):
    framed, mask = np.pad(photo // 2 + 90, [(4, 4), (4, 4), (0, 0)]), np.zeros((72, 94), bool)
    mask[10:50, 20:70] = True
    put("in.png", framed)
    put("mask.png", mask)
    put("layer.png", np.dstack([0 * framed, mask * np.uint8(255)]))
    cases = [
        (["--mask", "mask.png"], {"mask": mask}),
        (["--mask", "layer.png"], {"mask": mask}),
        (["--no-ignore-border"], {"ignore_border": False}),
        (["--method", "fusion", "--ignore-border"], {"method": "fusion", "ignore_border": True}),
        (["--strength", "0.4"], {"strength": 0.4}),
    ]
    for flags, options in cases:
        assert run("underwater", "in.png", "-o", "out.png", "--overwrite", *flags)[0] == 0
        assert_array_equal(imread("out.png"), restoration.enhance_underwater(framed, **options))
        assert (imread("out.png") != restoration.enhance_underwater(framed)).any()


@pytest.mark.parametrize(
    ("mask", "message"),
    [
        (np.ones((9, 7), bool), "in.png: it is 86×64 pixels, but --mask is 7×9"),
        (np.zeros((64, 86), bool), "all black"),
    ],
)
def test_a_useless_mask_is_named(run, put, mask, message):
    put("in.png")
    put("mask.png", mask)
    status, _, (line,) = run("dehaze", "in.png", "-o", "out.png", "--mask", "mask.png")
    assert status == 1
    assert message in line
