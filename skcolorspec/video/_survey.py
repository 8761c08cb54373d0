"""Read a whole video beforehand, so that `enhance` can judge each shot by all its frames."""

from collections.abc import Callable, Iterator

from .._core.stream import Array
from .._core.threads import resolve_workers
from ._choosing import ShotByShot
from ._colors import Colors
from ._hdr import DynamicRange
from ._reader import Reader, Source
from ._rotation import Rotation
from ._still import first_frame


def survey(source: Source, corrector: ShotByShot, count: Callable[..., object]) -> None:
    """Show all frames to `corrector`, as a viewer sees them: a sky is told by its place."""
    threads, first = resolve_workers(corrector.common["workers"]), first_frame(source)
    colors, rotation = Colors(first, threads), Rotation(first)
    dynamic_range = DynamicRange(first, True, threads)
    if (mask := corrector.common["mask"]) is not None:
        rotation.stored_mask(mask, colors.shape, source.path)  # to refuse one of another size

    def timed(reader: Reader) -> Iterator[tuple[float, Array]]:
        for frame in reader.frames():
            yield frame.time, rotation.upright(dynamic_range.for_display(colors.to_rgb(frame)))
            count(reader.length)

    with Reader(source, threads) as reader:
        corrector.survey(timed(reader))
