"""Turn bytes into text, where nothing names their encoding."""

import math
from typing import NamedTuple

#: In the order of trust. UTF-16 is found only after a byte order mark. cp1252 is the code page of
#: Windows in western countries, and has all the letters of Latin-1.
_ENCODINGS = ["utf_8", "utf_16", "cp1252"]
_MAX_CHAOS = 0.2  # the library's own limit, above which text is unlikely to be meant so


class Text(NamedTuple):
    text: str
    encoding: str  # which writes the text back as it was, with any byte order mark
    is_unicode: bool  # if not, it is only a guess


def decode_text(content: bytes) -> Text | None:
    """Return the text in Unicode or in the western code page, or None if that is in doubt.

    The library's own choice would take some valid UTF-8, such as "a×", for the code page.
    """
    from charset_normalizer import from_bytes  # slow to import

    matches = from_bytes(
        content, threshold=math.inf, cp_isolation=_ENCODINGS, preemptive_behaviour=False
    )
    match = min(matches, key=lambda each: _ENCODINGS.index(each.encoding), default=None)
    if match is None:
        return None
    is_unicode = match.encoding != "cp1252"
    if not is_unicode and match.chaos > _MAX_CHAOS:
        return None
    is_marked_utf8 = match.bom and match.encoding == "utf_8"
    return Text(str(match), "utf_8_sig" if is_marked_utf8 else match.encoding, is_unicode)
