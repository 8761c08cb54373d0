"""From the faults of a photo to the steps that repair them."""

from collections.abc import Collection, Iterable, Mapping
from types import MappingProxyType
from typing import TYPE_CHECKING, Any, NamedTuple

from .._core.arguments import check_number, shown
from .._core.steps import Step, Steps
from .._operations import SUGGESTED, dashed
from .naming import step_named

if TYPE_CHECKING:  # the judge is slow to import, and a plan needs none
    from .diagnosis.diagnose import Diagnosis


class Remedy(NamedTuple):
    operation: str
    look: str  # how a photo with the fault looks, in everyday words
    options: Mapping[str, Any] = MappingProxyType({})
    weakened_by: str = "strength"  # the option that takes a step back as its fault is in doubt
    #: Another operation whose work it does too, unless its switch of that name is off.
    includes: str | None = None


#: For each fault, in the order of their steps. Noise goes first, while it is still even. Colour is
#: mended before the veil, and both before the tones.
REMEDIES = {
    "noise": Remedy("denoise", "grainy", {"luminance": True}),
    "fading": Remedy("restore-faded", "like a faded print or slide"),
    "water": Remedy("underwater", "as if it was taken under water"),
    "cast": Remedy("white-balance", "tinted by the light"),
    "haze": Remedy("dehaze", "hazy", weakened_by="opacity"),
    "darkness": Remedy("low-light", "too dark", includes="denoise"),
    # All the others ignore a border by default.
    "flat tones": Remedy("levels", "dull, with little contrast", {"ignore_border": True}),
}
DOUBT = ", but that is not certain"  # how a reason may end
_WEAKEST = 0.1  # a weaker step is not worth encoding a file again


def _check_names(keyword: str, names: Any) -> set[str]:
    if not isinstance(names, Iterable):
        raise TypeError(f"`{keyword}` is {shown(names)}; pass names from {', '.join(SUGGESTED)}.")
    names = names.split(",") if isinstance(names, str) else list(names)
    for name in names:
        if not isinstance(name, str) or dashed(name) not in SUGGESTED:
            raise ValueError(f"`{keyword}` has {name!r}; choose among {', '.join(SUGGESTED)}.")
    return set(map(dashed, names))


class Treatment(NamedTuple):
    """Which operations the caller allows, and how far they may go."""

    operations: Collection[str] = SUGGESTED
    strength: float = 1

    @classmethod
    def check(cls, strength: float = 1, only: Any = None, skip: Any = None) -> "Treatment":
        allowed = set(SUGGESTED) if only is None else _check_names("only", only)
        if skip is not None:
            allowed -= _check_names("skip", skip)
        strength = check_number("strength", strength, 0, 1)
        return cls(allowed if strength else (), strength)

    def ruled_out(self, is_from_camera: bool) -> tuple[str, ...]:
        """Return the faults that a photo cannot have.

        A camera's own photo is no faded print, unless the caller looks for nothing else.
        """
        if is_from_camera and set(self.operations) != {REMEDIES["fading"].operation}:
            return ("fading",)
        return ()

    def _allowed(self, diagnosis: "Diagnosis") -> dict[str, float]:
        """Return the strength for each fault that is found, or nearly, and may be repaired."""
        found = diagnosis.strengths()
        strengths = {
            fault: found[fault]
            for fault, remedy in REMEDIES.items()
            if fault in found and remedy.operation in self.operations
        }
        included = {REMEDIES[fault].includes for fault, s in strengths.items() if s >= _WEAKEST}
        return {f: s for f, s in strengths.items() if REMEDIES[f].operation not in included}

    def chosen(self, diagnosis: "Diagnosis") -> dict[str, float]:
        return {fault: s for fault, s in self._allowed(diagnosis).items() if s >= _WEAKEST}

    def nearly_chosen(self, diagnosis: "Diagnosis") -> list[str]:
        allowed = self._allowed(diagnosis)
        return [REMEDIES[fault].operation for fault in allowed if allowed[fault] < _WEAKEST]

    def reasons(self, diagnosis: "Diagnosis") -> list[str]:
        reasons = []
        for fault, strength in self.chosen(diagnosis).items():
            doubt = DOUBT if strength < 1 else ""
            reasons.append(f"It looks {REMEDIES[fault].look}{doubt}")
        return reasons

    def step_for(self, remedy: Remedy, strength: float = 1) -> Step:
        options = dict(remedy.options)
        if remedy.includes and remedy.includes not in self.operations:
            options[remedy.includes] = False
        strength = float(f"{strength * self.strength:.12g}")  # without a tail of rounding errors
        if strength < 1:
            options[remedy.weakened_by] = strength
        return step_named(remedy.operation, options)

    def steps(self, diagnosis: "Diagnosis") -> Steps:
        chosen = self.chosen(diagnosis)
        return tuple(self.step_for(REMEDIES[fault], chosen[fault]) for fault in chosen)
