"""What ``enhance`` chooses, with its reasons."""

from typing import TYPE_CHECKING

from .._core.steps import Steps
from .._pipeline.treatment import Treatment
from .choices import Choice

if TYPE_CHECKING:
    from .._pipeline.diagnosis.diagnose import Diagnosis


def diagnosed_choice(diagnosis: "Diagnosis", treatment: Treatment) -> Choice:
    choice = Choice.of(treatment.steps(diagnosis))
    reasons, nearly = treatment.reasons(diagnosis), treatment.nearly_chosen(diagnosis)
    return choice._replace(reasons=reasons, nearly=nearly)


def shared_choice(steps: Steps) -> Choice:
    return Choice.of(steps)._replace(reasons=["All photos of the series get the same"])
