"""Which photo a name in a plan means. Each question takes the same time, however many there are."""

import functools
import os
import re
import unicodedata
from collections import defaultdict
from collections.abc import Iterable, Mapping
from pathlib import Path

from ..io._formats import shown

_Parts = tuple[str, ...]


def _parts(name: str, folded: bool = False) -> _Parts:
    """Split a path of any system. macOS stores an accent apart from its letter."""
    name = unicodedata.normalize("NFC", name.casefold() if folded else name)
    return tuple(part for part in re.split(r"[/\\]", name) if part not in ("", ".", ".."))


def _identity(path: Path | str) -> tuple[int, int, _Parts] | None:
    try:
        status = os.stat(path)
    except (OSError, ValueError):
        return None
    return status.st_dev, status.st_ino, _parts(shown(path), folded=True)[-1:]


class Names:
    """An index of the photos of a run. `results` has the photo of each result that exists."""

    def __init__(
        self, plan_folder: Path, sources: Iterable[Path], results: Mapping[Path, Path]
    ) -> None:
        self._plan_folder = plan_folder
        self._results = results
        self._by_path = {shown(os.path.abspath(source)): source for source in sources}

    @functools.cached_property
    def _by_end(self) -> dict[tuple[_Parts, bool], list[Path]]:
        found = defaultdict(list)
        for whole, source in self._by_path.items():
            for folded in (False, True):
                parts = _parts(whole, folded)
                for start in range(len(parts)):
                    found[parts[start:], folded].append(source)
        return found

    @functools.cached_property
    def _by_identity(self) -> dict[object, Path]:
        files = {**self._results, **{source: source for source in self._by_path.values()}}
        return {_identity(path): source for path, source in files.items()}

    def places(self, name: str) -> list[str]:
        """Return where a name leads from the current folder, and from that of the plan."""
        return [os.path.abspath(name), os.path.abspath(self._plan_folder / name)]

    def exactly(self, name: str) -> Path | None:
        """Return the photo that lies at one of the `places` of a name, or whose result does."""
        places = self.places(name)
        for place in places:
            if place in self._by_path:
                return self._by_path[place]
        for identity in filter(None, map(_identity, places)):
            if identity in self._by_identity:
                return self._by_identity[identity]
        return None

    def ending_in(self, name: str) -> list[Path]:
        """Return the photos whose paths end in a name. Its case counts only if that finds some."""
        exact = self._by_end.get((_parts(name), False))
        return exact or self._by_end.get((_parts(name, folded=True), True), [])

    def is_file(self, name: str) -> bool:
        return any(map(os.path.isfile, self.places(name)))
