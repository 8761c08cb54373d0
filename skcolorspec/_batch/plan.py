"""``--plan``: a text file with a line ``PHOTO: STEPS`` for each photo, which a person edits.

It is a stored format. The manual describes it.
"""

import codecs
import os
import re
import unicodedata
from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping
from pathlib import Path
from typing import NamedTuple

from ..io._atomic import atomic_file
from ..io._formats import shown
from ._files import make_folder
from ._finding import Finding, Findings, gist, lines_of

_MARKS = {
    codecs.BOM_UTF8: "utf-8",
    codecs.BOM_UTF16_LE: "utf-16-le",  # which the ``>`` of Windows PowerShell writes
    codecs.BOM_UTF16_BE: "utf-16-be",
    b"": "utf-8",
}
_LINE_END = re.compile(r"\r\n|\r|\n")
_HEAD = re.compile(r"(.*?)(?:\s+from\s+(\d+\.?\d*)\s*s)?\s*", re.IGNORECASE)
_EXAMPLE = "as in 'holiday/12.jpg: white-balance,low-light' or 'holiday/12.jpg: none'"


class _Text(NamedTuple):
    """The lines of a file, and how its editor wrote them."""

    lines: list[str]
    mark: bytes = b""
    line_end: str = os.linesep

    def encoded(self) -> bytes:
        return self.mark + "".join(x + self.line_end for x in self.lines).encode(_MARKS[self.mark])


class _Line(NamedTuple):
    number: int
    finding: Finding
    head: str  # all before the steps


def _parts(name: str, folded: bool) -> tuple[str, ...]:
    """Split a path of any system. macOS stores an accent apart from its letter."""
    name = unicodedata.normalize("NFC", name.casefold() if folded else name)
    return tuple(part for part in re.split(r"[/\\]", name) if part not in ("", ".", ".."))


class Plan:
    """Each call reads the file anew, since it may be open in an editor meanwhile."""

    def __init__(self, path: Path, sources: Iterable[Path]) -> None:
        self.path = path
        self.warnings: list[str] = []  # of the last reading
        self._by_name: dict[tuple[str, ...], dict[str, Path]] = defaultdict(dict)
        for source in sources:
            whole = shown(os.path.abspath(source))
            self._by_name[_parts(whole, True)[-1:]][whole] = source

    def _error(self, number: int, cause: object) -> ValueError:
        return ValueError(f"{shown(self.path)}: line {number}: {cause}")

    def _text(self) -> _Text:
        try:
            content = self.path.read_bytes()
        except FileNotFoundError:
            return _Text([])
        mark = next(filter(content.startswith, _MARKS))
        try:
            text = content[len(mark) :].decode(_MARKS[mark])
        except UnicodeDecodeError as error:
            number = error.object.count(b"\n", 0, error.start) + 1
            raise self._error(number, "it is not Unicode text. Save the plan as UTF-8.") from None
        lines, end = _LINE_END.split(text), _LINE_END.search(text)
        return _Text(lines if lines[-1] else lines[:-1], mark, end[0] if end else os.linesep)

    def _places(self, name: str) -> list[str]:
        return [os.path.abspath(name), os.path.abspath(self.path.parent / name)]

    def _named(self, name: str) -> list[Path]:
        """A name is a path from here or from the plan, or else the end of a photo's path."""
        known = self._by_name.get(_parts(name, True)[-1:], {})
        if exact := [known[place] for place in self._places(name) if place in known]:
            return exact[:1]
        files = [place for place in self._places(name) if known and os.path.isfile(place)]
        if files:
            return [p for p in known.values() if p.exists() and p.samefile(files[0])][:1]
        for folded in (False, True):
            end = _parts(name, folded)
            if found := [p for w, p in known.items() if _parts(w, folded)[-len(end) :] == end]:
                return found
        return []

    def _entry(self, number: int, line: str) -> Iterator[tuple[Path, _Line]]:
        """A name may hold colons, so each is tried as the one before the steps."""
        heads = [_HEAD.fullmatch(line, 0, colon.start()) for colon in re.finditer(":", line)]
        if not heads:
            raise self._error(number, f"it has no colon. Write a photo and its steps, {_EXAMPLE}.")
        for head in filter(None, heads):
            if not (sources := self._named(head[1].strip())):
                continue
            if len(sources) > 1:
                both = " and ".join(map(shown, sources[:2]))
                raise self._error(number, f"its name fits {both}. Write the folder too.")
            if not (steps := line[head.end() + 1 :]).partition("#")[0].strip():
                raise self._error(number, f"it has no steps. Write some, {_EXAMPLE}.")
            try:
                finding = Finding.parsed(steps, float(head[2]) if head[2] else 0.0)
            except ValueError as error:
                raise self._error(number, error) from None
            yield sources[0], _Line(number, finding, line[: head.end()])
            return
        names = [head[1].strip() for head in heads if head]
        if not any(os.path.isfile(place) for name in names for place in self._places(name)):
            cause = f"there is no photo {shown(names[0])}, so the line is passed over."
            self.warnings.append(str(self._error(number, cause)))

    def _entries(self, text: _Text) -> dict[Path, list[_Line]]:
        found: dict[Path, list[_Line]] = defaultdict(list)
        self.warnings = []
        for number, line in enumerate(text.lines, 1):
            is_entry = line.strip() and not line.lstrip().startswith("#")
            for source, entry in self._entry(number, line) if is_entry else ():
                for other in found[source]:
                    if other.finding.start == entry.finding.start:
                        cause = f"line {other.number} is for {shown(source)} too. Remove one."
                        raise self._error(number, cause)
                found[source].append(entry)
        return found

    def read(self) -> dict[Path, Findings]:
        return {
            source: sorted((line.finding for line in lines), key=lambda found: found.start or 0)
            for source, lines in self._entries(self._text()).items()
        }

    def update(self, changed: Mapping[Path, Findings], new: Mapping[Path, Findings]) -> None:
        """Rewrite the steps of the `changed` photos, and add any line that is missing.

        All else stays as it was typed.
        """
        entries = self._entries(text := self._text())
        lines = list(text.lines)
        for source, findings in {**new, **changed}.items():
            old = entries.get(source)
            if not old:
                lines += lines_of(source, findings)
            elif source in changed and gist([line.finding for line in old]) != gist(findings):
                number, _, head = old[0]
                comment = re.search(r"\s*#.*|$", lines[number - 1][len(head) :])
                lines[number - 1] = f"{head}: {findings[0].text}{comment[0] if comment else ''}"
        if lines != text.lines:
            make_folder(self.path.parent)
            with atomic_file(self.path, overwrite=True) as file:
                file.write(text._replace(lines=lines).encoded())
