"""The types of accelerated/dispatch.pyx."""

from collections.abc import Callable
from typing import Any

class Unsuited(Exception): ...

class Dispatcher:
    fast: Callable[..., Any]
    original: Any
    def __init__(self, fast: Callable[..., Any], original: Any, required: int) -> None: ...
    def __call__(self, *arguments: Any, **options: Any) -> Any: ...
