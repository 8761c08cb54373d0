"""Compare an accelerated function with its original in scikit-image."""

import os
import warnings

import numpy as np
from hypothesis import settings
from hypothesis import strategies as st
from hypothesis.extra.numpy import array_shapes, arrays
from numpy.testing import assert_allclose, assert_array_equal

from skcolorspec._accelerated import stand_in
from skcolorspec._accelerated.catalogue import CATALOGUE

#: For a longer search, set this variable to the number of examples.
searching = settings(max_examples=int(os.environ.get("SKCOLORSPEC_FUZZ_EXAMPLES", 40)))

pixel_shapes = array_shapes(min_dims=0, max_dims=3, max_side=5)
plane_shapes = array_shapes(min_dims=1, max_dims=3, max_side=12)


def accelerated(name):
    return stand_in(CATALOGUE[name].package, name)


def outcome(function, *arguments, **options):
    """Return the result or the error, and each warning with the file that it names."""
    with warnings.catch_warnings(record=True, action="always") as caught:
        try:
            result = function(*arguments, **options)
        except Exception as error:
            result = repr(error)
    return result, [(w.category, str(w.message), w.filename) for w in caught]


def assert_same(name, *arguments, span=1, exact=False, on_kernel=True, **options):
    """Require the original's result, errors and warnings. `span` is the range of the result.

    With `on_kernel`, the result must be our own, and not one that was handed on.
    """
    function = accelerated(name)
    ours, our_warnings = outcome(function.fast if on_kernel else function, *arguments, **options)
    theirs, their_warnings = outcome(function.original, *arguments, **options)
    assert type(ours) is type(theirs), (ours, theirs)
    assert our_warnings == their_warnings
    if isinstance(theirs, str):
        assert ours == theirs
        assert not on_kernel
    elif exact or np.asarray(theirs).dtype.kind != "f":
        assert_array_equal(ours, theirs, strict=True)
    else:
        given = [str(getattr(value, "dtype", "")) for value in (*arguments, *options.values())]
        tolerance = 1e-4 if "float32" in given else 1e-9
        assert_allclose(ours, theirs, rtol=0, atol=tolerance * span, strict=True)


def floats_within(low, high, dtype):
    """Draw floats, and often round ones, which make ties and land on thresholds."""
    low, high = float(np.dtype(dtype).type(low)), float(np.dtype(dtype).type(high))
    round_ones = st.integers(0, 20).map(lambda k: np.dtype(dtype).type(low + (high - low) * k / 20))
    return st.floats(low, high, width=8 * np.dtype(dtype).itemsize) | round_ones


def arrays_of(dtype, shape, low=0, high=1):
    """Draw floats between these bounds, or any integers of a dtype."""
    elements = floats_within(low, high, dtype) if np.dtype(dtype).kind == "f" else None
    return arrays(dtype, shape, elements=elements)


@st.composite
def in_any_layout(draw, array):
    """Draw an equal array that may be in Fortran's order, strided, reversed or read-only."""
    layout = draw(st.sampled_from(["C", "F", "strided", "reversed", "read-only"]))
    if layout == "strided":
        return np.repeat(array, 2, axis=0)[::2]
    if layout == "reversed":
        return array[..., ::-1].copy()[..., ::-1]
    copy = array.copy("F" if layout == "F" else "C")
    copy.flags.writeable = layout != "read-only"
    return copy
