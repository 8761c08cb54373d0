"""A photo is judged once, and is decoded no more often than its job needs."""

from collections import Counter
from pathlib import Path

import pytest
from skimage import data

from skcolorspec._batch import photos, reading
from skcolorspec._pipeline.diagnosis import diagnose

TINTED = (data.astronaut()[::4, ::4] * [1, 0.8, 0.5]).astype("uint8")


@pytest.fixture
def counts(put, monkeypatch):
    put("in/a.png", TINTED), put("in/b.png", TINTED[::-1])
    found = Counter()

    def counting(function, name):
        def call(*arguments):
            found[name or Path(arguments[0]).as_posix()] += 1
            return function(*arguments)

        return call

    for module in (photos, reading):
        monkeypatch.setattr(module, "read_photo", counting(module.read_photo, None))
    monkeypatch.setattr(diagnose, "diagnose", counting(diagnose.diagnose, "judged"))
    return found


@pytest.mark.parametrize(
    ("command", "decoded", "judged"),
    [
        ("enhance in -o out", 1, 2),
        ("enhance in -o out --plan plan.txt --report r.html --save-parameters p.json", 1, 2),
        ("white-balance in -o out --same", 2, 0),  # to fit, and to correct
        ("enhance in -o out --same --only white-balance", 3, 2),  # and first to judge
        ("enhance in/a.png -o b.png --save-recipe r.json", 2, 1),
    ],
)
def test_the_passes_of_a_run(run, counts, command, decoded, judged):
    assert run(*command.split())[0] == 0
    assert counts["in/a.png"] == decoded
    assert counts["judged"] == judged


def test_a_second_run_decodes_nothing(run, counts):
    run("enhance", "in", "-o", "out")
    counts.clear()
    run("enhance", "in", "-o", "out")
    assert counts == {}
