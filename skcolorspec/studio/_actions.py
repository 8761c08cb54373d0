"""The register of what the page can ask for."""

from collections.abc import Callable
from typing import Any, Literal, NamedTuple, TypeVar

F = TypeVar("F", bound=Callable[..., Any])
Kind = Literal["reads", "opens", "edits"]


class Answer(NamedTuple):
    fields: dict[str, Any]
    content: bytes = b""


ACTIONS: dict[str, tuple[Callable[..., Any], Kind]] = {}


def action(kind: Kind) -> Callable[[F], F]:
    """Offer a function to the page. It gets `bench`, `document` and `content` if it names them.

    One that reads returns an `Answer`. The others run alone and may return notes, and the page gets
    the new state. An edit is also written to disk.
    """

    def offer(function: F) -> F:
        ACTIONS[function.__name__] = function, kind
        return function

    return offer
