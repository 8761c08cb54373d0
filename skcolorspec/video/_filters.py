"""Run frames of picture or sound through a chain of FFmpeg's filters."""

from collections.abc import Iterable, Iterator
from typing import Any

import av


def graph_of(filters: Iterable[tuple[str, str | None]], threads: int = 0) -> Any:
    """Link filters, each a name and its arguments. With 0 `threads`, FFmpeg picks their number."""
    graph: Any = av.filter.Graph()
    graph.threads = threads
    graph.link_nodes(*(graph.add(*node) for node in filters)).configure()
    return graph


def pulled(graph: Any) -> Iterator[Any]:
    """Yield the frames that a graph of filters has ready."""
    while True:
        try:
            yield graph.pull()
        except (av.BlockingIOError, av.EOFError):
            return
