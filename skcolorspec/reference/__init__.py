"""The algorithms of our three papers in plain NumPy, for reading.

Each function has the name and the leading arguments of its fast version. It takes RGB with the
channels last, returns floats in [0, 1], checks little, and is slow. :doc:`/mathematics` shows each
listing beside its formula. The papers' 255 is 1 here.
"""

import lazy_loader as _lazy

__getattr__, __dir__, __all__ = _lazy.attach_stub(__name__, __file__)
