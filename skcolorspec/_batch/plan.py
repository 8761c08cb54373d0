"""``--plan``: a text file with a line ``PHOTO: STEPS`` for each photo, which a person edits.

It is a stored format. The manual describes it.
"""

import itertools
import os
import re
from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence
from pathlib import Path
from typing import NamedTuple

from ..io._atomic import atomic_file
from ..io._formats import shown
from ..io._text import decode_text
from .choices import NEARLY, PAINTED, Choice, Choices, lines_of, name_in_plan, steps_text
from .files import make_folder
from .names import Names

_LINE_END = re.compile(r"\r\n|\r|\n")
_START = re.compile(r"\sfrom\s+(\d+\.?\d*)\s*s$", re.IGNORECASE)
_EXAMPLE = "as in 'holiday/12.jpg: white-balance,low-light' or 'holiday/12.jpg: none'"
_MAX_BYTES = 2**27  # a million photos
_MAX_COLONS = 32  # in the name of a photo


class _File(NamedTuple):
    """The lines of a plan, and how its editor wrote them."""

    lines: list[str]
    encoding: str = "utf-8"
    line_end: str = os.linesep


class _Reading(NamedTuple):
    """One way to split a line. A name may hold colons, so there can be several."""

    number: int  # of the line, from 1
    name: str
    start: float
    head: str  # all before the colon
    tail: str  # the steps, and any comment

    @property
    def comment(self) -> str:
        """The comment, with the spaces before it."""
        return self.tail[len(self.tail.partition("#")[0].rstrip()) :] if "#" in self.tail else ""


class _Line(NamedTuple):
    reading: _Reading
    choice: Choice


def _readings(number: int, line: str) -> Iterator[_Reading]:
    for colon in itertools.islice(re.finditer(":", line), _MAX_COLONS):
        head, tail = line[: colon.start()], line[colon.end() :]
        name = head.strip()
        start = _START.search(name)
        if start:
            name = name[: start.start()].strip()
        yield _Reading(number, name, float(start[1]) if start else 0.0, head, tail)


def _has_steps(reading: _Reading) -> bool:
    try:
        Choice.parsed(reading.tail)
    except ValueError:
        return False
    return True


def _in_order(lines: Iterable[_Line]) -> Choices:
    return sorted((line.choice for line in lines), key=lambda choice: choice.start or 0)


class Plan:
    """A plan for some photos. Each call reads the file anew, since it may be open in an editor.

    `folders` are those that were searched, and `results` is as for `Names`.
    """

    def __init__(
        self,
        path: Path,
        sources: Iterable[Path],
        folders: Sequence[Path] = (),
        results: Mapping[Path, Path] | None = None,
    ) -> None:
        self.path = path
        self.warnings: list[str] = []  # of the last reading
        self._sources, self._folders = list(sources), folders
        self._names = Names(path.parent, self._sources, results or {})

    # The file

    def _error(self, number: int, cause: object) -> ValueError:
        return ValueError(f"{shown(self.path)}: line {number}: {cause}")

    def _no_plan(self, cause: str) -> ValueError:
        return ValueError(f"{shown(self.path)}: {cause}, so it is no plan. Check the path.")

    def _load(self) -> _File:
        try:
            with self.path.open("rb") as file:
                content = file.read(_MAX_BYTES + 1)
        except FileNotFoundError:
            return _File([])
        if len(content) > _MAX_BYTES:
            raise self._no_plan("it is far too large")
        decoded = decode_text(content)
        if decoded is None or not decoded.is_unicode:  # a guess might name the wrong photos
            lines = enumerate(content.splitlines(), 1)
            number = next((number for number, line in lines if not line.isascii()), 1)
            raise self._error(number, "it is not Unicode text. Save the plan as UTF-8.")
        texts, end = _LINE_END.split(decoded.text), _LINE_END.search(decoded.text)
        if not texts[-1]:
            texts.pop()
        return _File(texts, decoded.encoding, end[0] if end else os.linesep)

    def _store(self, old: _File, lines: list[str]) -> None:
        if lines == old.lines:
            return
        make_folder(self.path.parent)
        with atomic_file(self.path, overwrite=True) as file:
            file.write("".join(line + old.line_end for line in lines).encode(old.encoding))

    # Reading

    def _choice(self, reading: _Reading) -> Choice:
        if not reading.tail.partition("#")[0].strip():
            raise self._error(reading.number, f"it has no steps. Write some, {_EXAMPLE}.")
        try:
            choice = Choice.parsed(reading.tail, reading.start)
        except ValueError as error:
            raise self._error(reading.number, error) from None
        nearly = reading.comment.partition(NEARLY)[2].partition("#")[0]
        names = tuple(name.strip() for name in nearly.split(",") if name.strip())
        return choice._replace(nearly=names, is_painted=PAINTED in reading.comment)

    def _add(self, found: dict[Path, list[_Line]], source: Path, reading: _Reading) -> None:
        for other in found[source]:
            if other.reading.start == reading.start:
                first, second = sorted((other.reading.number, reading.number))
                raise self._error(second, f"line {first} is for {shown(source)} too. Remove one.")
        found[source].append(_Line(reading, self._choice(reading)))

    def _lies_among_the_photos(self, name: str) -> bool:
        folders = [os.path.abspath(folder) for folder in self._folders]
        places = map(Path, self._names.places(name))
        return any(place.is_relative_to(folder) for place in places for folder in folders)

    def _by_end(self, reading: _Reading, named: set[Path]) -> Path | None:
        """Return the photo whose path ends in a name. Those that are `named` have exact lines."""
        sources = self._names.ending_in(reading.name)
        if sources and self._lies_among_the_photos(reading.name):
            # It may be the line of a photo that is gone, and has namesakes in subfolders.
            sources = [source for source in sources if source not in named]
        if len(sources) > 1:
            both = " and ".join(map(shown, sources[:2]))
            raise self._error(reading.number, f"its name fits {both}. Write the folder too.")
        return sources[0] if sources else None

    def _pass_over(self, reading: _Reading, cause: str) -> None:
        warning = self._error(reading.number, f"{cause}, so the line is passed over.")
        self.warnings.append(str(warning))

    def _split(self, file: _File) -> Iterator[list[_Reading]]:
        for number, line in enumerate(file.lines, 1):
            if not line.strip() or line.lstrip().startswith("#"):
                continue
            if ":" not in line:
                cause = f"it has no colon. Write a photo and its steps, {_EXAMPLE}."
                raise self._error(number, cause)
            yield list(_readings(number, line))

    def _lines(self, file: _File) -> dict[Path, list[_Line]]:
        """Find the photo of each line: first by whole paths, and then by the ends of paths."""
        self.warnings = []
        names, inexact = self._names, []
        found: dict[Path, list[_Line]] = defaultdict(list)
        for readings in self._split(file):
            for reading in readings:
                source = names.exactly(reading.name)
                if source:
                    self._add(found, source, reading)
                    break
            else:
                inexact.append(readings)

        named = set(found)
        for readings in inexact:
            for reading in readings:
                if names.is_file(reading.name):  # it is for a run on other photos
                    for namesake in names.ending_in(reading.name)[:1]:
                        if namesake not in named:
                            self._pass_over(
                                reading, f"it names another file than {shown(namesake)}"
                            )
                    break
                source = self._by_end(reading, named)
                if source:
                    self._add(found, source, reading)
                    break
            else:
                self._pass_over(readings[0], f"there is no photo {shown(readings[0].name[:200])}")
        if inexact and not found and not any(map(_has_steps, itertools.chain(*inexact))):
            raise self._no_plan("no line of it has a photo and its steps")
        return found

    def read(self) -> dict[Path, Choices]:
        return {source: _in_order(lines) for source, lines in self._lines(self._load()).items()}

    # Writing. All that is not to change stays as it was typed.

    def update(
        self,
        *,
        new: Mapping[Path, Choices] | None = None,
        changed: Mapping[Path, Choices] | None = None,
        remarks: Mapping[Path, str] | None = None,
    ) -> None:
        """Add the `new` lines that are missing, rewrite the `changed` ones, and add `remarks`."""
        changed, remarks = changed or {}, remarks or {}
        file = self._load()
        found, lines = self._lines(file), list(file.lines)
        for source, choices in {**(new or {}), **changed}.items():
            if source not in found:
                lines += lines_of(source, choices)
            elif source in changed:
                reading = found[source][0].reading
                lines[reading.number - 1] = _rewritten(found[source], choices)
        for source, remark in remarks.items():
            for line in found.get(source, [])[:1]:
                lines[line.reading.number - 1] += f"  # {remark}"
        self._store(file, lines)

    def rename(self, former: Mapping[Path, Path]) -> set[Path]:
        """Give photos the lines of their former paths, and return those that have got them.

        A photo that already has a line of its own keeps that.
        """
        file = self._load()
        now = self._lines(file)
        earlier_paths = [former.get(source, source) for source in self._sources]
        before = Plan(self.path, earlier_paths, self._folders)._lines(file)
        takers = {path: source for source, path in former.items() if path in before}
        moving = {source: before[path] for path, source in takers.items()}
        while True:  # a line can only go to a photo whose own line, if it has one, goes too
            leaving = {line.reading.number for lines in moving.values() for line in lines}
            blocked = [
                source
                for source in moving
                if any(line.reading.number not in leaving for line in now.get(source, ()))
            ]
            if not blocked:
                break
            for source in blocked:
                del moving[source]

        lines = list(file.lines)
        for source, own in moving.items():
            for reading, _ in own:
                head = reading.head.replace(reading.name, name_in_plan(source), 1)
                if source not in now or now[source] != own:  # or its name still fits
                    lines[reading.number - 1] = f"{head}:{reading.tail}"
        self._store(file, lines)
        return set(moving)


def _rewritten(old: list[_Line], choices: Choices) -> str:
    """Return a photo's line with other steps, and with the right mark for colorizing."""
    reading = old[0].reading
    comment = reading.comment
    steps = reading.tail.removesuffix(comment)
    if steps_text(_in_order(old)) != steps_text(choices):
        steps = f" {choices[0].text}"
    if not choices[0].is_painted:
        comment = comment.replace(f"  # {PAINTED}", "")
    elif PAINTED not in comment:
        comment += f"  # {PAINTED}"
    return f"{reading.head}:{steps}{comment}"
