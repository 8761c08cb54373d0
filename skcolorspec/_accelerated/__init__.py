"""scikit-image's own functions on our kernels, with its results.

Each function here has the signature of its original, and raises `Unsuited` for whatever its kernels
do not take. A *stand-in* joins the two: it tries ours, and then calls the original.
"""

from .stand_ins import stand_in

__all__ = ["stand_in"]
