"""One file to do: which steps it gets, and what its result is then made from."""

import json
from pathlib import Path
from typing import Any, NamedTuple

from ..io._formats import EXTENSIONS
from ..io._state import file_digest
from ..io._video_formats import CONTAINERS
from .choices import Choice, Choices, steps_text
from .ledger import BY_FLAGS, BY_PERSON, Maker, Record
from .settings import Settings
from .verdict import Verdict, WantedResult, decide


class Job(NamedTuple):
    source: Path
    target: Path
    asked: Choices = ()  # its line in a plan, or another choice of a person
    judged: Choices = ()  # what the judge has found, if it has seen the file already
    digest: str = ""  # of the source, once that is known
    old: Path | None = None  # the result that exists
    record: Record | None = None  # of that, or of a choice that has outlasted its result
    # The rest is for the record of a new result.
    key: str = ""  # of the source
    maker: Maker = "command"
    line: str | None = None  # the steps that the plan has, if it is not known to have the new ones

    @property
    def is_video(self) -> bool:
        return self.target.suffix.lower() in CONTAINERS

    def with_digest(self) -> "Job":
        return self if self.digest else self._replace(digest=file_digest(self.source))


def copy_path(job: Job, settings: Settings) -> Path | None:
    """Return where an unchanged file is copied to, or None if the flags ask for another kind."""
    source, target = job.source, job.target
    reading, writing = settings.reading, settings.writing
    recodes = writing.codec or writing.sdr or reading.start or reading.duration
    if not settings.copies or (job.is_video and recodes):
        return None
    kind, wanted = (EXTENSIONS.get(p.suffix.lower(), p.suffix.lower()) for p in (source, target))
    # Only a corrected file of these kinds has to change its format.
    keeps_format = job.is_video or (kind == "HEIC" and not writing.format)
    if keeps_format and target != writing.output:
        return target.with_name(source.name)
    return target if kind == wanted else None


def _keeps_earlier_choice(job: Job, settings: Settings) -> bool:
    record = job.record
    if not (record and record.choices and record.source in ("", job.digest)):
        return False
    if settings.writing.overwrite or settings.sharing.is_asked:
        return False
    return record.is_persons_choice or settings.plan is not None


def known_choices(job: Job, settings: Settings) -> Choices:
    """Answer which steps a file gets. With none, the judge has to look at it."""
    if job.asked:
        return job.asked
    if settings.correcting.treatment is None:
        return [Choice.of(settings.correcting.steps)]
    if job.record and _keeps_earlier_choice(job, settings):
        return job.record.choices
    return ()


def _chooser(job: Job, settings: Settings) -> str:
    correcting = settings.correcting
    if job.asked:
        return BY_PERSON
    if correcting.treatment is None:
        return BY_FLAGS
    if job.record and _keeps_earlier_choice(job, settings):
        return BY_PERSON
    options = {
        "only": sorted(correcting.treatment.operations),
        "strength": float(correcting.treatment.strength),
        "series": Choice.of(correcting.steps).text if correcting.is_shared else None,
        "mask": correcting.digests.get("mask"),
        "ignore_border": correcting.ignore_border,
    }
    return json.dumps({name: value for name, value in options.items() if value is not None})


def _flags(job: Job, settings: Settings) -> dict[str, Any]:
    """Return all that decides a result beside its steps, where it differs from the default."""
    reading, correcting, writing = settings.reading, settings.correcting, settings.writing
    flags: dict[str, Any] = {
        **correcting.digests,
        "ignore_border": correcting.ignore_border,
        "quality": writing.quality,
        "compare": writing.compare or None,
        "strip_metadata": writing.strip_metadata or None,
        "keep_gamut": reading.keep_gamut or None,
    }
    if job.is_video:
        flags |= {
            "smoothing": None if correcting.smoothing == 1 else correcting.smoothing,
            "start": reading.start or None,
            "duration": reading.duration,
            "codec": writing.codec,
            "sdr": writing.sdr or None,
        }
    return {name: value for name, value in flags.items() if value is not None}


def wanted_result(job: Job, settings: Settings) -> WantedResult:
    choices = known_choices(job, settings)
    return WantedResult(
        photo=job.digest,
        steps=steps_text(choices) if choices else None,
        chooser=_chooser(job, settings),
        flags=_flags(job, settings),
        is_asked=bool(job.asked),
        copies=copy_path(job, settings) is not None,
        is_painted=job.maker == "brush",
    )


def verdict_on(job: Job, settings: Settings) -> Verdict:
    """Read the photo and its result, and `decide`."""
    on_disk = file_digest(job.old) if job.old else None
    wanted = wanted_result(job.with_digest(), settings)
    return decide(wanted, job.record, on_disk, settings.writing.overwrite)


def _lasting_options(settings: Settings) -> dict[str, Any]:
    """Return the flags that the studio takes over from the command that filled a folder."""
    options = {
        "recursive": settings.inputs.recursive,
        "raw": settings.inputs.raw,
        "format": settings.writing.format,
        "quality": settings.writing.quality,
        "strip_metadata": settings.writing.strip_metadata,
        "keep_gamut": settings.reading.keep_gamut,
        "ignore_border": settings.correcting.ignore_border,
    }
    return {name: value for name, value in options.items() if value is not None}


def record_of(job: Job, settings: Settings, choices: Choices, digest: str) -> Record:
    """Return the record of a new result, which has that digest."""
    wanted = wanted_result(job, settings)
    return Record(
        digest=digest,
        source=wanted.photo,
        choices=choices,
        line=steps_text(choices) if job.line is None else job.line,
        maker=job.maker,
        command=settings.fingerprint,
        options=_lasting_options(settings),
        photo=job.key,
        chooser=wanted.chooser,
        flags=wanted.flags,
    )
