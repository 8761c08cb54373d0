"""Colorization, and the repair of noise, JPEG artefacts, low light, fading, haze and water."""

import lazy_loader as _lazy

__getattr__, __dir__, __all__ = _lazy.attach_stub(__name__, __file__)
