"""`enhance` for a video: the steps are chosen once for each shot, so the look never switches."""

import functools
import itertools
import math
from collections import defaultdict, deque
from collections.abc import Callable, Iterator
from typing import Any, NamedTuple

from .._core.arguments import check_number, check_switch
from .._core.blocked.array_image import ArrayImage
from .._core.blocked.opening import open_image
from .._core.running import widened
from .._core.steps import CALL_OPTIONS, Steps
from .._core.stream import Array
from .._pipeline.diagnosis.diagnose import NO_FAULTS, Diagnosis, diagnose_opened
from .._pipeline.suggest import enhance
from .._pipeline.treatment import Treatment
from ._corrector import MAX_SECONDS, Renderer, VideoCorrector, split_options, steps_for
from ._records import Selections, Timed, records
from ._shots import FrameRecord
from ._smoothing import LONGEST_FLASH, labelled

_STREAM_HORIZON = 2.0  # seconds at the start of a shot, which outlast most fades


class ShotPlan(NamedTuple):
    """What all frames of a shot get."""

    diagnosis: Diagnosis
    steps: Steps


class ShotByShot:
    """Chooses steps for each shot, and runs them. A stream is judged by the start of each shot."""

    wraps_spheres = True

    def __init__(self, treatment: Treatment, smoothing: float, common: dict[str, Any]) -> None:
        self._treatment = treatment
        self.common = CALL_OPTIONS | common
        self._seconds = check_number("smoothing", smoothing, 0, MAX_SECONDS)
        #: The time and the choice of each frame, if the whole video has been surveyed.
        self.plan: list[tuple[float, ShotPlan]] | None = None

    @property
    def is_identity(self) -> bool:
        if self.plan is None:
            return not self._treatment.operations
        return not any(choice.steps for _, choice in self.plan)

    def _records(self, timed: Timed, few_bits: bool) -> Iterator[FrameRecord]:
        """Diagnose frames just often enough that only a flash can fall between two."""
        given = {name: self.common[name] for name in ("mask", "channel_axis", "workers")}
        border, due = check_switch("ignore_border", self.common["ignore_border"], True), -math.inf

        def diagnosed(time: float, image: ArrayImage, _: Selections, steady: Selections) -> Any:
            nonlocal due
            if time < due:
                return None
            due = time + LONGEST_FLASH - 1e-6
            return diagnose_opened(widened(image.selected(steady[border], image.dtype)))

        open_frame: Any = functools.partial(open_image, **given, allow_gray=True)
        return records(timed, open_frame, [border], few_bits, diagnosed)

    def _choose(self, judged: list[FrameRecord]) -> ShotPlan:
        """Choose from the mean diagnosis. The dim or pale frames of a fade count for little."""
        weights = [min(record.level, 1 - record.level) ** 2 for record in judged]
        mean = Diagnosis.mean([r.parameters for r in judged], weights) if judged else NO_FAULTS
        return ShotPlan(mean, self._treatment.steps(mean))

    def _choices(
        self, timed: Timed, horizon: float, few_bits: bool
    ) -> Iterator[tuple[float, ShotPlan]]:
        """Yield each frame's choice, made once `horizon` seconds of its shot have been seen."""
        waiting: deque[tuple[float, int]] = deque()
        judged: dict[int, list[FrameRecord]] = defaultdict(list)
        ends: dict[int, float] = {}
        chosen: dict[int, ShotPlan] = {}
        last, found = None, labelled(self._records(timed, few_bits), LONGEST_FLASH)
        for record in itertools.chain(found, [None]):
            if record is not None:
                waiting.append((record.time, record.shot))
                ends[record.shot] = record.time
                if record.parameters and not record.is_blank and record.shot not in chosen:
                    judged[record.shot].append(record)
            while waiting and (record is None or record.time - waiting[0][0] >= horizon):
                time, shot = waiting.popleft()
                if shot not in chosen:
                    own, is_flash = judged.pop(shot, []), ends[shot] - time < LONGEST_FLASH
                    chosen[shot] = last if last and (is_flash or not own) else self._choose(own)
                last = chosen[shot]
                yield time, last

    def survey(self, timed: Timed) -> None:
        """Read a whole video beforehand, so that each shot is judged by all of its frames."""
        self.plan = list(self._choices(timed, math.inf, few_bits=False))

    @staticmethod
    def _as_planned(
        timed: Timed, plan: list[tuple[float, ShotPlan]]
    ) -> Iterator[tuple[tuple[float, Array], ShotPlan]]:
        """Pair each frame with its choice.

        A shot's first frame is copied. It waits for the last shot, while a decoder reuses it.
        """
        last = None
        for (time, frame), (_, choice) in zip(timed, plan, strict=True):
            yield (time, frame if choice is last else frame.copy()), choice
            last = choice

    def renderers(self, timed: Timed, few_bits: bool) -> Iterator[Renderer]:
        held: deque[tuple[float, Array]] = deque()

        def holding() -> Timed:
            for pair in timed:
                held.append(pair)
                yield pair

        if self.plan is None:
            choices = self._choices(holding(), _STREAM_HORIZON, few_bits)
            pairs: Iterator[Any] = ((held.popleft(), choice) for _, choice in choices)
        else:
            pairs = self._as_planned(timed, self.plan)
        for steps, run in itertools.groupby(pairs, lambda pair: pair[1].steps):
            corrector = VideoCorrector(steps, self._seconds, self.common)
            yield from corrector.renderers((pair for pair, _ in run), few_bits)


Corrector = VideoCorrector | ShotByShot


def corrector_for(
    function: Callable[..., Any], smoothing: float, options: dict[str, Any]
) -> Corrector:
    unwrapped, own, common = split_options(function, options)
    if unwrapped is not enhance:
        return VideoCorrector(steps_for(unwrapped, own), smoothing, common)
    for name in own.keys() - {"strength", "only", "skip"}:
        raise TypeError(f"enhance has no option `{name}`; choose among strength, only, skip.")
    return ShotByShot(Treatment.check(**own), smoothing, common)
