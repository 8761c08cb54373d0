"""One file to do, and what an earlier run has left of it."""

import filecmp
import os
from pathlib import Path
from typing import NamedTuple

from ..io._formats import EXTENSIONS
from ..io._state import file_digest
from ..io._video_formats import CONTAINERS
from ._finding import Finding, Findings, gist
from ._ledger import Ledger, Record
from ._settings import Settings


def is_same_file(one: Path, other: Path) -> bool:
    return os.path.exists(one) and os.path.exists(other) and one.samefile(other)


def is_copy(source: Path, result: Path) -> bool:
    return os.path.isfile(source) and os.path.isfile(result) and filecmp.cmp(source, result, False)


class FileJob(NamedTuple):
    source: Path
    target: Path
    planned: Findings = ()  # its line in a plan
    old: Path | None = None  # the result that exists
    record: Record | None = None  # of that

    @property
    def is_video(self) -> bool:
        return self.target.suffix.lower() in CONTAINERS

    def copy_path(self, settings: Settings) -> Path | None:
        """Say where an unchanged file is copied to, unless the flags ask for another kind."""
        source, target = self.source, self.target
        kind, wanted = (
            EXTENSIONS.get(p.suffix.lower(), p.suffix.lower()) for p in (source, target)
        )
        recodes = settings.codec or settings.sdr or settings.start or settings.duration
        if not settings.copies or (self.is_video and recodes):
            return None
        if (
            self.is_video or (kind == "HEIC" and not settings.format)
        ) and target != settings.output:
            return target.with_name(source.name)  # only a corrected one has to change its format
        return target if kind == wanted else None

    def looked_up(self, ledger: Ledger, settings: Settings) -> "FileJob":
        """Find its result. For a plan, an unknown copy of the photo is taken over as ours."""
        copy = self.copy_path(settings)
        is_copied = copy and os.path.exists(copy) and not is_same_file(self.source, copy)
        old = self.target if os.path.lexists(self.target) else copy if is_copied else None
        record = old and ledger.get(old)
        if old and not record and settings.plan and is_copy(self.source, old):
            record = Record(same := file_digest(old), same, [Finding([])], Finding([]).text)
            ledger.add(old, record)
        return self._replace(old=old, record=record or None)

    @property
    def is_due(self) -> bool:
        """Whether its line asks for another result than the one that exists."""
        made = gist(self.record.findings) if self.record else None
        return bool(self.planned) and gist(self.planned) != made

    @property
    def is_behind(self) -> bool:
        """Whether its line is older than a choice that was saved in the studio."""
        record = self.record
        is_stale = record and record.findings and record.line in ("", gist(self.planned))
        return bool(is_stale and self.is_due)

    def why_precious(self, paints: bool = False) -> str | None:
        """Say why the old result could not be made again, by someone who `paints` or does not."""
        if self.old is None or is_copy(self.source, self.old):
            return None
        if not (self.record and self.record.digest):
            return "is not known to be ours"
        if not self.record.describes(self.old):
            return "was changed after it was written"
        if self.record.source != file_digest(self.source):
            return "was made from another photo of this name"
        is_painted = self.record.maker == "brush" and not paints
        return "was colorized in the studio" if is_painted else None
