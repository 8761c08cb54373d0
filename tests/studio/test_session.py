import io
import threading
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_array_equal
from PIL import PngImagePlugin
from skimage import data

from skcolorspec.io import imread
from skcolorspec.studio import _steps
from skcolorspec.studio._session import Session

from support import add_chroma_noise, delta_e
from support.sample_files import HEIC, encoded
from support.studio import LINE, ask, names, opened, result_of

PHOTO = data.coffee()[::4, ::4]
GRAY = PHOTO[..., 1]


def test_the_quick_preview_is_like_the_result():
    session = opened(data.astronaut()[..., 1].repeat(2, 0).repeat(2, 1), "levels")
    for k, rgb in enumerate([(220, 120, 60), (90, 120, 200), (128, 128, 128)]):
        line = [[200 + 300 * k, 200], [200 + 300 * k, 800]]
        preview = ask(session, "stroke", points=line, width=12, rgb=rgb, preview=True)["content"]
    assert delta_e(imread(io.BytesIO(preview)), result_of(session)[::2, ::2]) < 5


points = st.lists(st.tuples(st.floats(-50, 200), st.floats(-50, 150)), min_size=1, max_size=4)
colors, indices = st.sampled_from([None, (9, 99, 199)]), st.integers(0, 2)
ARGUMENTS = {
    "stroke": {"points": points, "width": st.floats(0, 60), "rgb": colors},
    "add_step": {"name": st.sampled_from(list(_steps.TOOLS))},
    "remove_step": {"index": indices},
    "switch_step": {"index": indices, "on": st.booleans()},
    "move_step": {"index": indices, "to": indices},
    "clear": {},
    "reset": {},
}
changes = st.one_of(st.tuples(st.just(k), st.fixed_dictionaries(v)) for k, v in ARGUMENTS.items())


@given(st.lists(changes, max_size=8))
def test_undo_and_redo_retrace_all_changes_even_after_a_restart(changes):
    def seen(session):
        return session.find().steps, session.find().layer.tobytes()

    first = opened(GRAY)
    states = [seen(first)]
    for action, arguments in changes:
        position = first.find().history.position
        first.handle(action, arguments)
        states += [seen(first)] * (first.find().history.position - position)
    session = opened(GRAY, folder=first.folder)
    for state in reversed(states):
        assert seen(session) == state
        ask(session, "undo")
    for state in states:
        assert seen(session) == state
        ask(session, "redo")


def test_one_move_of_a_slider_is_undone_at_once():
    session = opened(PHOTO, "dehaze")
    for value in (0.1, 0.2, 0.3):
        ask(session, "set_option", index=0, keyword="strength", value=value)
    assert ask(session, "undo")["steps"][0]["values"]["strength"] is None


def test_a_click_beside_the_photo_is_no_change():
    session = opened(GRAY)
    assert not ask(session, "stroke", **LINE | {"points": [[-80, -80]]})["canUndo"]


def test_thin_strokes_stay_visible():
    session = opened(np.full((1500, 2000), 128, np.uint8))
    for y in range(100, 305, 41):
        ask(session, "stroke", **LINE | {"points": [[100, y], [900, y]], "width": 1})
    shown = imread(io.BytesIO(ask(session, "picture", of="strokes")["content"]))
    assert shown[..., 3].any(axis=1).sum() == 5


def test_a_grey_photo_gets_a_brush_and_takes_over_no_steps():
    session = opened(GRAY, "levels")
    for pixels, expected in [(PHOTO, ["levels"]), (GRAY[1:], ["colorize"])]:
        after = session.find().key
        state = ask(session, "open_photo", encoded(pixels, "PNG"), name="a.png", after=after)
        assert names(state) == expected


def other_value(control, value):
    if control["kind"] == "number":
        number = 0.2 * control["slider"][0] + 0.8 * control["slider"][1]
        return [number] * len(control["parts"]) or number
    if control["kind"] == "switch":
        return not value
    if control["keyword"] == "compensate":  # by day, "No" is the same as "Automatic"
        return True
    return [choice for choice, _ in control["choices"] if choice != value][-1]


@pytest.mark.parametrize("tool", _steps.described_tools()[1:], ids=lambda tool: tool["name"])
@pytest.mark.parametrize("is_gray", [False, True], ids=["colour", "grey"])
def test_a_control_has_an_effect_unless_it_is_disabled(tool, is_gray):
    noisy = add_chroma_noise(data.coffee()[100:228, 200:360] / 255 * 0.4 + 0.05, 0.03, 0.03)
    noisy = (255 * noisy.clip(0, 1)).astype(np.uint8)
    session = opened(noisy[..., 1] if is_gray else noisy)
    ask(session, "reset")
    state = ask(session, "add_step", name=tool["name"])
    (step,), usual = state["steps"], result_of(session)
    for control in tool["controls"]:
        keyword = control["keyword"]
        session.find().move(0)  # so that no two changes are taken for one move of a slider
        value = other_value(control, step["values"][keyword])
        ask(session, "set_option", index=0, keyword=keyword, value=value)
        is_same = (
            np.abs(np.atleast_3d(result_of(session)) - np.atleast_3d(usual).astype(int)).max() <= 1
        )
        assert is_same == (keyword in step["idleControls"]), keyword
        ask(session, "undo")


@pytest.mark.parametrize(
    ("content", "extension"),
    [
        (HEIC["two images"], "jpg"),
        (encoded(PHOTO, "JPEG"), "jpg"),
        (encoded(PHOTO, "WebP"), "webp"),
    ],
    ids=["heic", "jpeg", "webp"],
)
def test_saving_defaults_to_the_sources_format(content, extension):
    ask(session := Session(), "open_photo", content, name="a")
    assert ask(session, "save")["name"] == f"a-edited.{extension}"


def test_the_loss_of_a_wide_gamut_is_told():
    (tag := PngImagePlugin.PngInfo()).add(b"cICP", bytes([12, 13, 0, 1]))
    red = encoded(np.full((16, 16, 3), (255, 0, 0), np.uint8), "PNG", pnginfo=tag)
    answers = ask(session := Session(), "open_photo", red, name="a.png"), ask(session, "save")
    assert ["outside sRGB" in answer["notes"][0] for answer in answers] == [True, True]


def test_a_preview_that_has_been_overtaken_is_dropped(monkeypatch):
    session, queued, ticket = opened(PHOTO), threading.Semaphore(0), Session.ticket
    monkeypatch.setattr(Session, "ticket", lambda *given: (ticket(*given), queued.release())[0])
    with ThreadPoolExecutor(3) as pool, session.editing:
        answers = [
            (pool.submit(session.handle, "preview", {}), queued.acquire())[0] for _ in range(3)
        ]
    assert [bool(answer.result().content) for answer in answers] == [False, False, True]


@pytest.mark.parametrize(
    ("action", "arguments", "cause"),
    [
        ("show", {}, "`action` is 'show'"),
        ("open_photo", {"name": "a.jpg"}, "a.jpg: it is empty"),
        ("load_recipe", {"name": "a.json"}, "a.json: line 1"),
        ("stroke", LINE | {"points": [[np.nan, 1]]}, "`points`"),
        ("stroke", LINE | {"rgb": [300, 0, 0]}, "`rgb`"),
        ("set_option", {"index": 0, "keyword": "method", "value": "; reboot"}, "choose one of"),
        ("set_option", {"index": 1, "keyword": "gamma", "value": -1}, "`gamma`"),
        ("move_step", {"index": 1, "to": 0}, "stays the first"),
        ("remove_step", {"index": 2}, "`index`"),
        ("set_format", {"extension": "png/../../x.png"}, "`extension`"),
        ("detail", {"of": "photo", "box": [900, 0, 5, 5], "width": 5}, "outside the photo"),
        ("save", {"photo": "another"}, "no longer open"),
        ("undo", {"steps": 2}, "unexpected keyword"),
    ],
)
def test_a_bad_request_is_an_answer_and_changes_nothing(action, arguments, cause):
    session = opened(GRAY, "levels")
    before = ask(session, "state")
    assert cause in session.handle(action, arguments).fields["error"]
    assert ask(session, "state") | {"revision": 0} == before | {"revision": 0}
    assert_array_equal(session.find().layer, 0)


@pytest.mark.parametrize("name", ["levels", "equalize", "exposure"])
def test_a_new_step_keeps_strong_colours(name):
    assert _steps.StepCard.new(name, False).options == {"projection": "vivid"}
    assert _steps.parsed(name)[0].values["projection"] == "auto"
