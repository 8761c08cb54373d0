"""Whatever people and crashes do, each result is right or named, and nothing is lost."""

import contextlib
import io
import itertools
import os
import re
import tempfile
from dataclasses import dataclass, field
from pathlib import Path
from unittest import mock

import numpy as np
from hypothesis import Phase, settings
from hypothesis import strategies as st
from hypothesis.stateful import RuleBasedStateMachine, invariant, rule, run_state_machine_as_test
from skimage import data

from skcolorspec import exposure
from skcolorspec._batch.ledger import Ledger
from skcolorspec._batch.review import Protected, Review
from skcolorspec.cli import main
from skcolorspec.cli._flags import settings_from_flags
from skcolorspec.cli._parser import parse
from skcolorspec.io import _atomic, imread, imsave

PLAN = Path("plan.txt")
ENHANCE = ["enhance", "in", "-o", "out", "--plan", "plan.txt", "--workers", "1"]
ANY_PHOTO = st.integers(0, 2)


@dataclass
class Photo:
    """What the folder should hold for one photo. It is too small to get steps from the judge."""

    name: str
    pixels: np.ndarray
    #: The stops that may count: the last ones that were typed, and that were saved in the studio.
    typed: float | None = None
    saved: float | None = None
    settled: float = 0  # those that the last run used
    is_known: bool = False  # whether the ledger has its content
    is_moved: bool = False  # since the last run
    earlier_names: list[str] = field(default_factory=list)

    def result(self, stops):
        return exposure.adjust_exposure(self.pixels, stops)


def steps_of(stops):
    return f"exposure:stops={stops}"


class Folder(RuleBasedStateMachine):
    def __init__(self):
        super().__init__()
        self.cleanup = contextlib.ExitStack()
        root = self.cleanup.enter_context(tempfile.TemporaryDirectory())
        self.cleanup.enter_context(contextlib.chdir(root))
        self.numbers = itertools.count(1)
        self.hand_edits = {}
        Path("in").mkdir()
        self.photos = [self.new_photo(f"{name}.png") for name in "abc"]
        self.run()

    def teardown(self):
        self.cleanup.close()

    def new_photo(self, name):
        left = next(self.numbers)
        photo = Photo(name, data.coffee()[100:116, left : left + 16] // 3)
        imsave(f"in/{name}", photo.pixels)
        return photo

    def new_stops(self):
        return round(0.3 + 0.037 * next(self.numbers), 3)

    def line_of(self, photo):
        """A person edits the line that the photo has, which may still have its earlier name."""
        name = photo.earlier_names[0] if photo.is_moved else photo.name
        return re.compile(rf"(?m)^(in.{re.escape(name)}:)[^#\n]*")

    @rule(index=ANY_PHOTO)
    def edit_a_line(self, index):
        photo = self.photos[index]
        if photo.is_moved:  # the studio may have renamed its line
            self.run()
        photo.typed = self.new_stops()
        text, count = self.line_of(photo).subn(rf"\1 {steps_of(photo.typed)}  ", PLAN.read_text())
        assert count == 1
        PLAN.write_text(text)

    @rule(index=ANY_PHOTO)
    def replace_a_photo(self, index):
        self.run()
        old = self.photos[index]
        self.photos[index] = self.new_photo(old.name)
        self.photos[index].settled = old.settled  # the line stays

    @rule(index=ANY_PHOTO)
    def edit_a_result(self, index):
        path = Path("out", self.photos[index].name)
        if path.exists():
            imsave(path, np.full((4, 4), next(self.numbers), np.uint8))
            self.hand_edits[path] = path.read_bytes()

    @rule(index=ANY_PHOTO)
    def move_a_result_away(self, index):
        path = Path("out", self.photos[index].name)
        path.unlink(missing_ok=True)
        self.hand_edits.pop(path, None)

    @rule(index=ANY_PHOTO)
    def rename(self, index):
        photo = self.photos[index]
        if photo.is_known:
            name = f"new{next(self.numbers)}.png"
            os.rename(f"in/{photo.name}", f"in/{name}")
            photo.earlier_names = [*(photo.earlier_names if photo.is_moved else ()), photo.name]
            photo.name, photo.is_moved = name, True

    @rule(index=ANY_PHOTO, has_plan=st.booleans(), finishes=st.booleans())
    def save_from_the_studio(self, index, has_plan, finishes):
        photo, stops = self.photos[index], self.new_stops()
        if photo.is_moved:
            self.run()
        words = ["studio", *ENHANCE[1 : 6 if has_plan else 4]]
        review, source = Review(settings_from_flags(parse(words))), Path("in", photo.name)
        try:
            review.save(source, steps_of(stops), review.saved_state(source).steps, None, False)
        except Protected:
            return
        if has_plan:  # the person has seen the typed line, and chosen otherwise
            photo.typed = None
        photo.saved, photo.is_known = stops, True
        if finishes:
            review.update_plan([source])

    @rule(
        place=st.sampled_from([(_atomic, "_publish"), (Ledger, "add"), (Ledger, "announce")]),
        calls=st.integers(0, 2),
    )
    def run_and_be_killed(self, place, calls):
        original, left = getattr(*place), itertools.count(calls, -1)

        def fatal(*arguments):
            if next(left) <= 0:
                raise KeyboardInterrupt
            return original(*arguments)

        with mock.patch.object(*place, fatal):
            self.messages()
        self.run()

    def messages(self):
        with (
            contextlib.redirect_stdout(io.StringIO()),
            contextlib.redirect_stderr(io.StringIO()) as errors,
        ):
            status = main(ENHANCE)
        assert status in (0, 130), errors.getvalue()
        return errors.getvalue()

    @rule()
    def run(self):
        messages, plan = self.messages(), PLAN.read_text()
        for photo in self.photos:
            choices = [stops for stops in (photo.typed, photo.saved) if stops is not None]
            for stops in choices:
                assert steps_of(stops) in plan
            photo.typed = photo.saved = None
            photo.is_moved = False
            line = self.line_of(photo).search(plan)[0]
            used = float(line.partition("=")[2] or 0)
            assert used in (choices or [photo.settled])
            photo.settled = used

            path = Path("out", photo.name)
            is_right = np.array_equal(imread(path), photo.result(used))
            assert is_right or path in self.hand_edits or f"{path}: it" in messages
            photo.is_known |= is_right

    @invariant()
    def hand_edits_stay(self):
        for path, content in self.hand_edits.items():
            assert path.read_bytes() == content


def test_each_result_is_right_or_named_and_nothing_is_lost():
    examples = int(os.environ.get("SKCOLORSPEC_FUZZ_EXAMPLES", 15))
    run_state_machine_as_test(
        Folder,
        settings=settings(max_examples=examples, stateful_step_count=20, phases=[Phase.generate]),
    )
