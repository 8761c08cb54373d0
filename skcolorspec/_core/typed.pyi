"""What a type checker knows of the functions that give a Dask array for a Dask array."""

# The first overload that fits counts, so those for a tuple stand before the general ones.
# mypy: disable-error-code="overload-overlap"

from collections.abc import Callable
from typing import Any, Concatenate, Literal, ParamSpec, Protocol, TypedDict, TypeVar, overload

from numpy.typing import ArrayLike

from .stream import Array

class _Graph(Protocol):
    def __dask_graph__(self) -> Any: ...

P = ParamSpec("P")
Lazy = TypeVar("Lazy", bound=_Graph)

class Selection(TypedDict, total=False):
    mask: ArrayLike | None
    ignore_border: bool | None
    channel_axis: int | None
    workers: int | None

class ImageFunction(Protocol[P]):
    __name__: str

    @overload
    def __call__(self, image: Lazy, *args: P.args, **kwargs: P.kwargs) -> Lazy: ...
    @overload
    def __call__(self, image: ArrayLike, *args: P.args, **kwargs: P.kwargs) -> Array: ...
    @overload  # by keyword, where the image has another name, such as `lab`
    def __call__(self, *, image: None = None, **kwargs: Any) -> Array: ...

class KeepsDask(Protocol):
    def __call__(self, function: Callable[Concatenate[Any, P], Any], /) -> ImageFunction[P]: ...

class Dehazing(Protocol[P]):
    """If more than the image is asked for, the result is a tuple."""

    __name__: str

    @overload
    def __call__(
        self, image: Lazy, *, return_transmission: Literal[True], **kwargs: Any
    ) -> tuple[Lazy, ...]: ...
    @overload
    def __call__(
        self, image: Lazy, *, return_airlight: Literal[True], **kwargs: Any
    ) -> tuple[Lazy, ...]: ...
    @overload
    def __call__(self, image: Lazy, *args: P.args, **kwargs: P.kwargs) -> Lazy: ...
    @overload
    def __call__(
        self, image: ArrayLike, *, return_transmission: Literal[True], **kwargs: Any
    ) -> tuple[Array, ...]: ...
    @overload
    def __call__(
        self, image: ArrayLike, *, return_airlight: Literal[True], **kwargs: Any
    ) -> tuple[Array, ...]: ...
    @overload
    def __call__(self, image: ArrayLike, *args: P.args, **kwargs: P.kwargs) -> Array: ...

def keeps_dask(function: Callable[Concatenate[Any, P], Any]) -> ImageFunction[P]: ...
def may_return_haze(function: ImageFunction[P]) -> Dehazing[P]: ...
