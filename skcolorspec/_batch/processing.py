"""Do one job: ask for the verdict, and then make the result or leave it alone."""

from dataclasses import replace

from ..io._formats import shown
from .choices import Choices, steps_text
from .jobs import known_choices, verdict_on
from .ledger import Record
from .messages import describe
from .outcome import Outcome
from .photos import edit_photo
from .task import Task
from .verdict import UNKNOWN, Action, Verdict


def edit(task: Task, known: Choices) -> Outcome:
    if not task.job.is_video:
        return edit_photo(task, known)
    from .videos import edit_video

    return edit_video(task, known)


def remove_twin(task: Task, outcome: Outcome) -> None:
    """Remove an old result under another name. A HEIC file and its JPEG take each other's place."""
    old = task.job.old
    if old and old != outcome.result:
        old.unlink(missing_ok=True)


def _made(task: Task, known: Choices, verdict: Verdict) -> Outcome:
    job = task.job
    outcome = edit(replace(task, writes=True), known)
    warnings = list(outcome.warnings)
    if not verdict.why_protected:
        remove_twin(task, outcome)
    lost = verdict.why_protected
    if job.record and job.record.is_persons_choice and not job.asked:
        where = "in a plan" if job.record.maker == "command" else "in the studio"
        lost = lost or f"was chosen {where}"
    if outcome.result != job.old:
        lost = None
    if lost and lost != UNKNOWN:
        warnings.append(f"{shown(job.old or '')}: it {lost}, and --overwrite has replaced it.")
    elif known and known[0].is_painted:
        warnings.append(
            f"{shown(job.source)}: it was colorized in the studio, but a plan cannot hold strokes, "
            f"so this result lacks those colours. Save it from the studio into this folder."
        )
    return replace(outcome, warnings=warnings, replaced_unknown=lost == UNKNOWN)


def _warnings(task: Task, verdict: Verdict) -> list[str]:
    """Name a result that is not what is wanted, with the cause and the way out."""
    if verdict.action is not Action.KEEP:
        return []
    name, stale, protected = shown(task.job.old or ""), verdict.why_stale, verdict.why_protected
    if verdict.is_against_plan:
        return [f"{name}: it {protected}, so it is kept. To get the plan's result, move it away."]
    also = f" It also {protected}." if protected not in (None, stale) else ""
    source = shown(task.job.source)
    return [f"{name}: it {stale}, and is kept.{also} To get a new one of {source}, move it away."]


def _left_alone(task: Task, known: Choices, verdict: Verdict) -> Outcome:
    job, settings = task.job, task.settings
    made = job.record.choices if job.record else ()
    outcome = Outcome(
        job.source,
        "kept" if verdict.is_against_plan else "skipped",
        warnings=_warnings(task, verdict),
        choices=made,
        result=job.old,
        verdict=verdict,
    )
    lacks_line = settings.plan is not None and not known
    if not (lacks_line or settings.saves_own_parameters):
        return outcome
    is_current = verdict.action is Action.SKIP
    examined = edit(task, known or (made if is_current else ()))
    outcome = replace(outcome, parameters=examined.parameters)
    if lacks_line:
        outcome = replace(outcome, choices=examined.choices)
    if lacks_line and job.record is None:  # so that the new line does not ask for a new result
        line = steps_text(examined.choices)
        outcome = replace(outcome, record=Record("", choices=examined.choices, line=line))
    return outcome


def _process(task: Task) -> Outcome:
    settings = task.settings
    if settings.writing.output:
        task = replace(task, job=task.job.with_digest())
    job = task.job
    known = known_choices(job, settings)
    verdict = verdict_on(job, settings) if job.old else Verdict(Action.MAKE)
    if not settings.writes_results:
        return replace(edit(task, known or job.judged), warnings=_warnings(task, verdict))
    if verdict.action is Action.MAKE:
        outcome = _made(task, known or job.judged, verdict)
    else:
        outcome = _left_alone(task, known, verdict)
    if task.ledger and outcome.result and outcome.record:
        task.ledger.add(outcome.result, outcome.record)
    if settings.report and not outcome.previews:
        from .previews import with_previews_of_files

        return with_previews_of_files(outcome, settings)
    return outcome


def process(task: Task) -> Outcome:
    """Do a job. Trouble with its file is returned, so that the others can go on."""
    job = task.job
    try:
        return _process(task)
    except FileExistsError as error:
        # A task is run again if its worker dies, even after it has written its result.
        if task.settings.scheduler and job.target.is_file():
            return Outcome(job.source)
        return Outcome(job.source, "failed", describe(error, job.target))
    except Exception as error:
        return Outcome(job.source, "failed", describe(error, job.source))
