"""`enhance` for a video: the steps are chosen once for each shot, so the look never switches."""

import itertools
import math
from collections import defaultdict, deque
from collections.abc import Callable, Iterable, Iterator
from dataclasses import replace
from typing import Any, NamedTuple

from .._core.arguments import check_number
from .._core.stream import Array
from .._pipeline.diagnosis.describe import open_for_diagnosis
from .._pipeline.diagnosis.diagnose import NO_FAULTS, Diagnosis, diagnose_opened
from .._pipeline.pipeline import Pipeline
from .._pipeline.suggest import enhance
from .._pipeline.treatment import Treatment
from ._corrector import MAX_SECONDS, Renderer, VideoCorrector, split_options
from ._selection import StableSelection
from ._shots import FrameRecord, differences
from ._smoothing import LONGEST_FLASH, labelled

_STREAM_HORIZON = 2.0  # seconds at the start of a shot, which outlast most fades

Timed = Iterable[tuple[float, Array]]


class ShotPlan(NamedTuple):
    """What all frames of a shot get."""

    diagnosis: Diagnosis
    pipeline: Pipeline


class ShotByShot:
    """It corrects as a `VideoCorrector` does. A stream is judged by the start of each shot."""

    is_global = False

    def __init__(self, treatment: Treatment, smoothing: float, common: dict[str, Any]) -> None:
        self._treatment, self.common = treatment, common
        self._seconds = check_number("smoothing", smoothing, 0, MAX_SECONDS)
        #: The time and the choice of each frame, if the whole video has been surveyed.
        self.plan: list[tuple[float, ShotPlan]] | None = None

    @property
    def is_identity(self) -> bool:
        if self.plan is None:
            return not self._treatment.operations
        return not any(choice.pipeline.steps for _, choice in self.plan)

    def _records(self, timed: Timed, all_bits: bool) -> Iterator[FrameRecord]:
        """Diagnose frames just often enough that only a flash can fall between two."""
        stabilizer, last, due = StableSelection(), None, -math.inf
        for time, frame in timed:
            image: Any = open_for_diagnosis(frame, **self.common)
            found = replace(image.selection, white=None) if all_bits else image.selection
            selection, signature = stabilizer.choose(image.input, found)
            diagnosis = None
            if time >= due:
                diagnosis = diagnose_opened(image.selected(selection, image.dtype))
                due = time + LONGEST_FLASH - 1e-6
            moved = (0.0, 0.0) if last is None else differences(last, signature)
            yield FrameRecord(time, signature, moved, diagnosis, None)
            last = signature

    def _choose(self, judged: list[FrameRecord]) -> ShotPlan:
        """The dim frames of a fade count for little."""
        weights = [record.level**2 for record in judged]
        mean = Diagnosis.mean([r.statistics for r in judged], weights) if judged else NO_FAULTS
        return ShotPlan(mean, self._treatment.pipeline(mean.faults))

    def _choices(
        self, timed: Timed, horizon: float, all_bits: bool
    ) -> Iterator[tuple[float, ShotPlan]]:
        """Yield each frame's choice, made once `horizon` seconds of its shot have been seen."""
        waiting: deque[tuple[float, int]] = deque()
        judged: dict[int, list[FrameRecord]] = defaultdict(list)
        ends: dict[int, float] = {}
        chosen: dict[int, ShotPlan] = {}
        last, records = None, labelled(self._records(timed, all_bits), LONGEST_FLASH)
        for record in itertools.chain(records, [None]):
            if record is not None:
                waiting.append((record.time, record.shot))
                ends[record.shot] = record.time
                if record.statistics and not record.is_black and record.shot not in chosen:
                    judged[record.shot].append(record)
            while waiting and (record is None or record.time - waiting[0][0] >= horizon):
                time, shot = waiting.popleft()
                if shot not in chosen:
                    own, is_flash = judged.pop(shot, []), ends[shot] - time < LONGEST_FLASH
                    chosen[shot] = last if last and (is_flash or not own) else self._choose(own)
                last = chosen[shot]
                yield time, last

    def survey(self, timed: Timed, all_bits: bool) -> None:
        """Read a whole video beforehand, so that each shot is judged by all of its frames."""
        self.plan = list(self._choices(timed, math.inf, all_bits))

    @staticmethod
    def _as_planned(
        timed: Timed, plan: list[tuple[float, ShotPlan]]
    ) -> Iterator[tuple[tuple[float, Array], ShotPlan]]:
        """A shot's first frame waits while the last shot is finished, and a decoder reuses it."""
        last = None
        for (time, frame), (_, choice) in zip(timed, plan, strict=True):
            yield (time, frame if choice is last else frame.copy()), choice
            last = choice

    def renderers(self, timed: Timed, all_bits: bool = False) -> Iterator[Renderer]:
        held: deque[tuple[float, Array]] = deque()

        def holding() -> Timed:
            for pair in timed:
                held.append(pair)
                yield pair

        if self.plan is None:
            choices = self._choices(holding(), _STREAM_HORIZON, all_bits)
            pairs: Iterator[Any] = ((held.popleft(), choice) for _, choice in choices)
        else:
            pairs = self._as_planned(timed, self.plan)
        for pipeline, run in itertools.groupby(pairs, lambda pair: pair[1].pipeline):
            corrector = VideoCorrector(pipeline, self._seconds, self.common)
            yield from corrector.renderers((pair for pair, _ in run), all_bits)


Corrector = VideoCorrector | ShotByShot


def corrector_for(
    function: Callable[..., Any], smoothing: float, options: dict[str, Any]
) -> Corrector:
    unwrapped, own, common = split_options(function, options)
    if unwrapped is not enhance:
        return VideoCorrector(function, smoothing, options)
    for name in own.keys() - {"strength", "only", "skip"}:
        raise TypeError(f"enhance has no option `{name}`; choose among strength, only, skip.")
    return ShotByShot(Treatment.check(**own), smoothing, common)
