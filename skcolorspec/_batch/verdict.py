"""Whether a result is to be made. As in a build tool, it is known by what it was made from.

The command, the dry run, the report and the studio all ask `decide`, which touches no file.
"""

import enum
from collections.abc import Mapping
from typing import Any, NamedTuple

from .._operations import dashed
from .choices import steps_text
from .ledger import Record

EDITED = "was changed after it was written"
UNKNOWN = "is not known to be ours"
_OF_ANOTHER_PHOTO = "was made from another photo of this name"
_CHANGES = {
    "table": "was made with another LUT or reference",
    "estimate": "was made with another estimate for its series",
}
#: What a record of an older release tells of its flags, in its options.
_FLAGS_IN_OPTIONS = "quality", "strip_metadata", "keep_gamut", "ignore_border"


class WantedResult(NamedTuple):
    """What a result is to be made from."""

    photo: str  # the digest of its content
    steps: str | None  # as `steps_text` has them, or None if the judge is to choose
    chooser: str  # as in `Record`
    flags: Mapping[str, Any]  # all else that decides the result, where it is not the default
    is_asked: bool = False  # whether a person asks for these steps, as by a line of a plan
    copies: bool = False  # whether a photo without steps is copied, whatever the flags
    is_painted: bool = False


class Action(enum.Enum):
    MAKE = "there is no result, or it may be replaced"
    SKIP = "the result is what is wanted, as far as can be known"
    KEEP = "the result is not what is wanted, but it must not be replaced"


class Verdict(NamedTuple):
    """The reasons complete a sentence that starts with the result's name."""

    action: Action
    #: Why the result that is there is not what is wanted.
    why_stale: str | None = None
    #: Why it could not be made again, if it were replaced.
    why_protected: str | None = None
    #: Whether it is kept although a person has asked for other steps.
    is_against_plan: bool = False


def _why_protected(wanted: WantedResult, record: Record | None, on_disk: str) -> str | None:
    if on_disk and on_disk == wanted.photo:  # it is only a copy
        return None
    if record is None or not record.digest:
        return UNKNOWN
    if record.digest != on_disk:
        return EDITED
    if record.source != wanted.photo:
        return _OF_ANOTHER_PHOTO
    if record.maker == "brush" and not wanted.is_painted:
        return "was colorized in the studio"
    return None


def _changed_flag(wanted: WantedResult, record: Record) -> str | None:
    if wanted.copies and record.digest == record.source:
        return None
    if record.flags is not None:
        names = sorted(record.flags.keys() | wanted.flags.keys())
        return next((n for n in names if record.flags.get(n) != wanted.flags.get(n)), None)
    for name in _FLAGS_IN_OPTIONS if record.options else ():
        before = record.options.get(name)
        if name != "ignore_border":  # for the others, False is the default
            before = before or None
        if before != wanted.flags.get(name):
            return name
    return None


def _why_stale(wanted: WantedResult, record: Record) -> str | None:
    if not record.digest:
        return None
    if record.source != wanted.photo:
        return _OF_ANOTHER_PHOTO
    made = steps_text(record.choices)
    if wanted.steps is not None and wanted.steps != made:
        return f"was made with other steps ({made})" if made else _CHANGES["table"]
    if wanted.steps is None and record.chooser not in ("", wanted.chooser):
        return "has steps that were chosen by another command, or with other flags"
    flag = _changed_flag(wanted, record)
    if flag:
        return _CHANGES.get(flag, f"was made with another --{dashed(flag)}")
    return None


def decide(
    wanted: WantedResult, record: Record | None, on_disk: str | None, overwrite: bool
) -> Verdict:
    """Compare what is wanted with the record, and with the digest of any result that exists."""
    if on_disk is None:
        return Verdict(Action.MAKE)
    why_protected = _why_protected(wanted, record, on_disk)
    why_stale = _why_stale(wanted, record) if record else None
    if overwrite:
        return Verdict(Action.MAKE, why_stale, why_protected)
    made = steps_text(record.choices) if record else None
    if wanted.is_asked and wanted.steps != made:
        if why_protected:
            return Verdict(Action.KEEP, why_stale, why_protected, is_against_plan=True)
        return Verdict(Action.MAKE, why_stale)
    return Verdict(Action.KEEP if why_stale else Action.SKIP, why_stale, why_protected)
