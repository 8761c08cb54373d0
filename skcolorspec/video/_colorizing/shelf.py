"""A list that is kept on the disk, so that memory does not grow with a film."""

import contextlib
import os
import pickle
import tempfile
from collections.abc import Iterator, Sequence
from typing import IO, Any


class Shelf(Sequence[Any]):
    """Items in a temporary file that has no name."""

    def __init__(self, file: IO[bytes]) -> None:
        self._file = file
        self._starts: list[int] = []

    def __len__(self) -> int:
        return len(self._starts)

    def __getitem__(self, index: Any) -> Any:
        self._file.seek(self._starts[index])
        return pickle.load(self._file)

    def append(self, item: object) -> None:
        self._starts.append(self._file.seek(0, os.SEEK_END))
        pickle.dump(item, self._file, pickle.HIGHEST_PROTOCOL)

    def clear(self) -> None:
        self._starts.clear()
        self._file.truncate(0)


@contextlib.contextmanager
def temporary_shelf() -> Iterator[Shelf]:
    with tempfile.TemporaryFile() as file:
        yield Shelf(file)
