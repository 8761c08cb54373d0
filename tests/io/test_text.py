"""Bytes become text by one function, which says when it is in doubt."""

import pytest
from hypothesis import example, given
from hypothesis import strategies as st
from PIL import Image
from skimage import data

from skcolorspec.io import imsave
from skcolorspec.io._text import decode_text


@given(
    st.text("aZ #:.,/é\nñÖß©×½’写真Рыα🐟", min_size=1),
    st.sampled_from(["utf-8", "utf-8-sig", "utf-16"]),
)
@example(",a×", "utf-8")
def test_unicode_is_never_taken_for_anything_else(text, encoding):
    decoded = decode_text(text.encode(encoding))
    assert decoded.text == text
    assert decoded.is_unicode
    assert text.encode(decoded.encoding) == text.encode(encoding)


def test_the_western_code_page_is_marked_as_a_guess():
    assert decode_text("Café".encode("cp1252")) == ("Café", "cp1252", False)


def test_a_comment_in_another_code_page_keeps_its_bytes_and_is_named(tmp_path):
    comment, photo = "Рыба".encode("cp1251"), data.coffee()[::20, ::20]
    Image.fromarray(photo).save(tmp_path / "a.jpg", comment=comment)
    with pytest.warns(UserWarning, match="unknown encoding"):
        imsave(tmp_path / "b.png", photo, metadata_from=tmp_path / "a.jpg")
    imsave(tmp_path / "c.jpg", photo, metadata_from=tmp_path / "b.png")
    with Image.open(tmp_path / "c.jpg") as image:
        assert image.info["comment"] == comment
