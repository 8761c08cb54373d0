"""From the faults of a photo to the steps that repair them."""

from collections.abc import Collection, Iterable
from typing import TYPE_CHECKING, Any, NamedTuple

from .._core.arguments import check_number
from .._operations import SUGGESTED, dashed
from .binding import Bound
from .pipeline import Pipeline

if TYPE_CHECKING:  # every command has a treatment, and only ``enhance`` needs the judge
    from .diagnosis.diagnose import Diagnosis

#: For each fault, in the order of their steps: its operation, and how the photo looks. Noise goes
#: first, while it is still even. Colour is mended before the veil, and both before the tones.
REMEDIES = {
    "noise": ("denoise", "grainy"),
    "fading": ("restore-faded", "like a faded print or slide"),
    "water": ("underwater", "as if it was taken under water"),
    "cast": ("white-balance", "tinted by the light"),
    "haze": ("dehaze", "hazy"),
    "darkness": ("low-light", "too dark"),
    "flat tones": ("levels", "dull, with little contrast"),
}
_WEAKEST = 0.1  # a weaker step is not worth encoding a file again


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

    def ruled_out(self, is_from_camera: bool) -> tuple[str, ...]:
        """A camera's own photo is no faded print, unless the caller looks for nothing else."""
        return ("fading",) * (is_from_camera and set(self.operations) != {"restore-faded"})

    def _allowed(self, diagnosis: "Diagnosis") -> dict[str, float]:
        found = diagnosis.strengths()
        allowed = (fault for fault, (name, _) in REMEDIES.items() if name in self.operations)
        strengths = {fault: found[fault] for fault in allowed if fault in found}
        if strengths.get("darkness", 0) >= _WEAKEST:  # its step removes noise too
            strengths.pop("noise", None)
        return strengths

    def chosen(self, diagnosis: "Diagnosis") -> dict[str, float]:
        return {fault: s for fault, s in self._allowed(diagnosis).items() if s >= _WEAKEST}

    def nearly_chosen(self, diagnosis: "Diagnosis") -> list[str]:
        return [REMEDIES[fault][0] for fault, s in self._allowed(diagnosis).items() if s < _WEAKEST]

    def reasons(self, diagnosis: "Diagnosis") -> list[str]:
        return [
            f"It looks {REMEDIES[fault][1]}" + ", but that is not certain" * (strength < 1)
            for fault, strength in self.chosen(diagnosis).items()
        ]

    def _step(self, operation: str, strength: float) -> Bound:
        options: dict[str, Any] = {}
        if operation == "denoise":
            options["luminance"] = True
        if operation == "levels":
            options["ignore_border"] = True  # as all the others do by default
        if operation == "low-light" and "denoise" not in self.operations:
            options["denoise"] = False
        if (strength := float(f"{strength * self.strength:.12g}")) < 1:
            options["opacity" if operation == "dehaze" else "strength"] = strength
        return Bound.named(operation, options)

    def pipeline(self, diagnosis: "Diagnosis") -> Pipeline:
        if self.shared is not None:
            return self.shared
        steps = (self._step(REMEDIES[fault][0], s) for fault, s in self.chosen(diagnosis).items())
        return Pipeline(*(step.as_callable() for step in steps))
