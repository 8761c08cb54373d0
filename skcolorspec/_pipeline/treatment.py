"""From the faults of a photo to the steps that repair them."""

from collections.abc import Collection, Iterable, Iterator
from typing import Any, NamedTuple

from .._core.arguments import check_number
from .._operations import SUGGESTED, dashed
from .binding import Bound
from .pipeline import Pipeline

#: The operation for each fault, in the order in which they run. Noise goes first, while it is still
#: even. The colour of the light is mended before the veil, and both before the tones.
OPERATION_FOR = {
    "noise": "denoise",
    "fading": "restore-faded",
    "water": "underwater",
    "cast": "white-balance",
    "haze": "dehaze",
    "night haze": "dehaze",
    "darkness": "low-light",
    "backlight": "low-light",
    "flat tones": "levels",
}
#: A fault, and another that its operation repairs too.
_ALSO_REPAIRS = dict.fromkeys(("fading", "water", "night haze"), "cast")
_ALSO_REPAIRS |= dict.fromkeys(("darkness", "backlight"), "noise")


def _check_names(keyword: str, names: Any) -> set[str]:
    if not isinstance(names, Iterable):
        raise TypeError(f"`{keyword}` is {names!r}; pass names from {', '.join(SUGGESTED)}.")
    names = names.split(",") if isinstance(names, str) else list(names)
    known = [dashed(name) if isinstance(name, str) else None for name in names]
    for given, name in zip(names, known, strict=True):
        if name not in SUGGESTED:
            raise ValueError(f"`{keyword}` has {given!r}; choose among {', '.join(SUGGESTED)}.")
    return set(map(str, known))


class Treatment(NamedTuple):
    """What the caller allows."""

    operations: Collection[str] = SUGGESTED
    strength: float = 1
    shared: Pipeline | None = None  # that every photo gets, whatever its own faults

    @classmethod
    def check(cls, strength: float = 1, only: Any = None, skip: Any = None) -> "Treatment":
        allowed = set(SUGGESTED) if only is None else _check_names("only", only)
        allowed -= set() if skip is None else _check_names("skip", skip)
        strength = check_number("strength", strength, 0, 1)
        return cls(allowed if strength else (), strength)

    def _options(self, operation: str) -> Iterator[tuple[str, Any]]:
        if operation == "denoise":
            yield "luminance", True
        if operation == "levels":
            yield "ignore_border", True  # as all the others do by default
        if operation == "low-light" and "denoise" not in self.operations:
            yield "denoise", False
        if self.strength < 1:
            yield "opacity" if operation == "dehaze" else "strength", self.strength

    def pipeline(self, faults: Collection[str]) -> Pipeline:
        if self.shared is not None:
            return self.shared
        allowed = [
            f for f, name in OPERATION_FOR.items() if f in faults and name in self.operations
        ]
        repaired = {_ALSO_REPAIRS.get(fault) for fault in allowed}
        names = (OPERATION_FOR[fault] for fault in allowed if fault not in repaired)
        steps = (Bound.named(name, dict(self._options(name))) for name in names)
        return Pipeline(*(step.as_callable() for step in steps))
