from pathlib import Path

from numpy.testing import assert_array_equal
from PIL import Image

from skcolorspec.io import imread
from skcolorspec.restoration import restore_jpeg


def test_a_folder_becomes_png_with_its_metadata(run, put, photo):
    put("in/other.png")
    exif = Image.Exif()
    exif.update({0x112: 8, 0x110: "Brownie"})
    Image.fromarray(photo).save("in/a.jpg", quality=30, exif=exif)
    status, output, errors = run("restore-jpeg", "in", "-o", "out")
    assert status == 1
    assert output == "1 written, 1 failed\n"
    assert len(errors) == 1
    assert "only JPEG can be restored" in errors[0]
    assert_array_equal(imread("out/a.png"), restore_jpeg("in/a.jpg"))
    with Image.open("out/a.png") as result:
        assert result.getexif()[0x110] == "Brownie"
        assert result.getexif()[0x112] == 1


def test_other_formats_and_the_comparison_can_be_asked_for(run, put, photo):
    put("a.jpg")
    assert run("restore-jpeg", "a.jpg", "-o", "out", "--format", "tif", "--compare") == (0, "", [])
    assert imread("out/a.tif").shape[1] > 2 * photo.shape[1]
    assert run("restore-jpeg", "a.jpg", "-o", "b.mp4")[0] == 1
    assert not Path("b.mp4").exists()
