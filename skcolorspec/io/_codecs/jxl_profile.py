"""Ask libjxl for the ICC profile of the pixels that it decodes, where imagecodecs does not.

It does from version 2026.11.11 on, which Python 3.11 cannot install.
"""

import ctypes
import inspect
from ctypes import POINTER, c_char_p, c_int, c_size_t, c_void_p

import imagecodecs

_COLOR_ENCODING, _OF_THE_PIXELS = 0x100, 1
_LONGEST = 2**24

_ARGUMENTS: dict[str, list[type]] = {
    "SubscribeEvents": [c_int],
    "SetInput": [c_char_p, c_size_t],
    "ProcessInput": [],
    "GetICCProfileSize": [c_int, POINTER(c_size_t)],
    "GetColorAsICCProfile": [c_int, c_char_p, c_size_t],
    "Destroy": [],
}


def decoded_profile(content: bytes) -> bytes | None:
    """Return None if the libjxl that imagecodecs is linked to is hidden, as it is on Windows."""
    try:
        library = ctypes.CDLL(inspect.unwrap(imagecodecs.jpegxl_decode).__globals__["__file__"])
        if library.JxlDecoderVersion() < 9000:  # those take other arguments
            return None
        create = ctypes.CFUNCTYPE(c_void_p, c_void_p)(("JxlDecoderCreate", library))
        call = {
            name: ctypes.CFUNCTYPE(c_int, c_void_p, *types)((f"JxlDecoder{name}", library))
            for name, types in _ARGUMENTS.items()
        }
    except (ImportError, OSError, AttributeError, KeyError, TypeError):
        return None
    decoder, size = create(None), c_size_t()
    try:
        call["SubscribeEvents"](decoder, _COLOR_ENCODING)
        call["SetInput"](decoder, content, len(content))
        if call["ProcessInput"](decoder) != _COLOR_ENCODING:
            return None
        if call["GetICCProfileSize"](decoder, _OF_THE_PIXELS, size) or size.value > _LONGEST:
            return None
        profile = ctypes.create_string_buffer(size.value)
        return (
            None
            if call["GetColorAsICCProfile"](decoder, _OF_THE_PIXELS, profile, size)
            else profile.raw
        )
    finally:
        call["Destroy"](decoder)
