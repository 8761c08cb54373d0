"""FFmpeg's filters, and their use to make all frames progressive and of one size."""

import itertools
from collections import deque
from collections.abc import Iterable, Iterator
from typing import Any

import av


def graph_of(filters: Iterable[tuple[str, str | None]]) -> Any:
    """Link filters, each a name and its arguments. They run on the calling thread."""
    graph: Any = av.filter.Graph()
    graph.threads = 1
    graph.link_nodes(*(graph.add(*node) for node in filters)).configure()
    return graph


def pulled(graph: Any) -> Iterator[Any]:
    """Yield the frames that a graph of filters has ready."""
    while True:
        try:
            yield graph.pull()
        except (av.BlockingIOError, av.EOFError):
            return


# It keeps what stands still as it is, and fills in the rest from the neighbouring fields.
_DEINTERLACE = "bwdif", "mode=send_frame:deint=interlaced"


def _graph(frame: Any, filters: list[tuple[str, str]]) -> Any:
    form = f"video_size={frame.width}x{frame.height}:pix_fmt={frame.format.name}:time_base=1/1"
    tags = f"pixel_aspect=1/1:colorspace={frame.colorspace}:range={frame.color_range}"
    return graph_of([("buffer", f"{form}:{tags}"), *filters, ("buffersink", None)])


def _filtered(frames: Iterator[Any], filters: list[tuple[str, str]]) -> Iterator[Any]:
    """Run frames through filters. Each gives one result, which gets that frame's time."""
    if not filters:
        yield from frames
        return
    graph, times = None, deque[tuple[Any, ...]]()
    for frame in itertools.chain(frames, [None]):
        graph = graph or _graph(frame, filters)
        if frame is not None:
            times.append((frame.pts, frame.duration, frame.time_base))
        graph.push(frame)
        for result in pulled(graph):
            result.pts, result.duration, result.time_base = times.popleft()
            yield result


def conformed(frames: Iterable[Any], notes: set[str]) -> Iterator[Any]:
    """Deinterlace, and fit any frame of another size into the size of the first."""
    first_size, is_interlaced = None, False

    def form(frame: Any) -> tuple[Any, ...]:
        nonlocal is_interlaced
        is_interlaced |= bool(frame.interlaced_frame) and min(frame.width, frame.height) >= 8
        return (frame.width, frame.height), frame.format.name, is_interlaced

    for (size, _, deinterlaces), run in itertools.groupby(frames, form):
        width, height = first_size = first_size or size
        filters = []
        if deinterlaces:
            filters.append(_DEINTERLACE)
            notes.add("it is interlaced, and each pair of fields became one whole frame")
        if size != first_size:
            notes.add(f"its size changes, so all frames were fitted into {width}×{height}")
            fit = "force_original_aspect_ratio=decrease"
            filters += [("scale", f"{width}:{height}:{fit}")]
            filters += [("pad", f"{width + width % 2}:{height + height % 2}:-1:-1")]
        yield from _filtered(run, filters)
