"""One correction for many files: ``--same``, ``--like`` and ``--save-lut``."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from pathlib import Path
from typing import TypeVar

from .._core.boxes import both
from .._core.steps import Steps, are_global
from .._core.stream import Array
from .._pipeline.fitting import check_fittable, fit_steps
from .._pipeline.photos import in_color
from .._pipeline.series import Series
from .._pipeline.treatment import Treatment
from .files import check_fits
from .messages import FAILURES, describe
from .reading import Typical, typical_image
from .settings import Correcting, Settings

T = TypeVar("T")


class FileSeries:
    """Files to estimate from. Each is read once for each pass, and one at a time.

    An input that cannot be read is left out, unless none can. A file of ``--like`` must be read.
    """

    def __init__(self, inputs: Sequence[Path], settings: Settings) -> None:
        self.sources = list(settings.sharing.like or inputs)
        #: Why each file that has been left out could not be read.
        self.problems: list[str] = []
        self._settings = settings
        if not self.sources:
            raise ValueError("There is no photo to estimate from. Check the inputs.")

    def images(self) -> Iterator[tuple[Path, Typical]]:
        readable, failures = [], []
        for source in self.sources:
            try:
                image = typical_image(source, self._settings.reading)
                check_fits(self._settings.correcting.mask, image.pixels, source)
            except FAILURES as error:
                if self._settings.sharing.like:
                    raise
                failures.append((error, source))
                continue
            readable.append(source)
            yield source, image
        if not readable:
            raise failures[0][0]
        self.sources = readable
        self.problems += [describe(*failure) for failure in failures]

    def _pair(self, image: Typical) -> tuple[Array, Array | None]:
        return in_color(image.pixels), both(image.with_data, self._settings.correcting.mask)

    def __len__(self) -> int:
        return len(self.sources)

    def __iter__(self) -> Iterator[tuple[Array, Array | None]]:
        return (self._pair(image) for _, image in self.images())

    def estimate(self, work: Callable[[Series], T]) -> T:
        """Do work that depends on the number of files. If some were left out, do it again."""
        settings = self._settings
        series = Series(self, settings.correcting.ignore_border, workers=settings.workers)
        count = len(self)
        result = work(series)
        return result if len(self) == count else work(series)

    def judged(self, treatment: Treatment) -> Steps:
        """Return the steps that the files need on average."""
        from .._pipeline.diagnosis.diagnose import Diagnosis, diagnose

        border, workers = self._settings.correcting.ignore_border, self._settings.workers
        found: list[Diagnosis] = []
        for _, image in self.images():
            if not found:
                ruled_out = treatment.ruled_out(image.is_from_camera)
            found.append(diagnose(*self._pair(image), border, -1, workers, ruled_out))
        return treatment.steps(Diagnosis.mean(found, [1] * len(found)))

    def with_one_estimate(self, steps: Steps) -> Correcting:
        """Fit the steps, and return what all files are then to get."""
        check_fittable(steps)
        fitted = self.estimate(lambda series: fit_steps(steps, series))
        correcting = replace(self._settings.correcting, steps=fitted, is_shared=True)
        if self._settings.sharing.like and are_global(fitted):
            # The mask of a card in another photo has done its work.
            return replace(correcting, mask=None)
        return correcting
