"""These names change nothing at run time. `typed.pyi` says what they tell a type checker."""

from typing import Any

KeepsDask = Lazy = Selection = Any


def keeps_dask(function: Any) -> Any:
    return function


may_return_haze = keeps_dask
