"""The names of key files, which are their times."""

import re
from pathlib import Path

_TIME = re.compile(r"(?<![\d.,])(?:(\d+)h)?(?:(\d+)m)?(\d+(?:[.,]\d+)?)s(?![a-z])", re.IGNORECASE)


def time_text(seconds: float) -> str:
    """Write a time as 0h01m23.480s. Such names sort in order, and every system allows them."""
    minutes, milliseconds = divmod(round(1000 * seconds), 60_000)
    return f"{minutes // 60}h{minutes % 60:02}m{milliseconds / 1000:06.3f}s"


def time_in_name(path: Path) -> float | None:
    """Return the seconds that a name states. An editor may have added words, such as "copy"."""
    found = _TIME.search(path.stem)
    if found is None:
        return None
    hours, minutes, seconds = (float(part.replace(",", ".")) for part in found.groups("0"))
    return 3600 * hours + 60 * minutes + seconds
