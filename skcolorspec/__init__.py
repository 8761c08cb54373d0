"""Colour editing and restoration: the luminance you asked for, the hue you had, always in gamut."""

import lazy_loader as _lazy

from . import _forks  # noqa: F401

__getattr__, __dir__, __all__ = _lazy.attach_stub(__name__, __file__)
