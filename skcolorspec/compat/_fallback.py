"""Choose, for each call, between our function and scikit-image's."""

import contextlib
import functools
import inspect
from collections.abc import Callable
from typing import Any, TypeVar, cast

from .._accelerated import stand_in

F = TypeVar("F", bound=Callable[..., Any])

# A cubic resize or a sharpening overshoots an edge by up to this fraction of its height.
_OVERSHOOT = 1 / 3


def is_on_unit_scale(low: float, high: float) -> bool:
    """Tell the extremes of a photo from those of signed data, of data on another scale, and NaN."""
    return -_OVERSHOOT * high - 1e-5 <= low and high <= 1 + _OVERSHOOT


def in_place_of(package: str, suits: Callable[[Any], bool], note: str) -> Callable[[F], F]:
    """Use the function if its first argument `suits` it, and else its namesake in that `package`.

    Whatever ours refuses goes there too. So a call that worked still works, and one that failed
    fails with the same error.
    """

    def decorate(ours: F) -> F:
        theirs = stand_in(package, ours.__name__)
        signature = inspect.signature(theirs)
        first = next(iter(signature.parameters))

        @functools.wraps(ours)
        def dispatch(*arguments: Any, **options: Any) -> Any:
            if suits(arguments[0] if arguments else options.get(first)):
                with contextlib.suppress(TypeError, ValueError):
                    return ours(*arguments, **options)
            return theirs(*arguments, **options)

        dispatch.__doc__ = f"{note} All else is scikit-image's:\n\n{inspect.getdoc(theirs)}"
        vars(dispatch)["__signature__"] = signature
        return cast(F, dispatch)

    return decorate
