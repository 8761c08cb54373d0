"""Drive the studio: through its session, or in a browser."""

import io
from pathlib import Path

from playwright.sync_api import expect
from skimage import data

from skcolorspec.io import imread
from skcolorspec.studio._document import Origin
from skcolorspec.studio._opening import plain_photo
from skcolorspec.studio._session import Session

GOOD = data.stereo_motorcycle()[0][::4, ::4]
ENHANCE = ["enhance", "in", "-o", "out", "--plan", "plan.txt"]
LINE = {"points": [[10, 10], [90, 60]], "width": 5, "rgb": [200, 60, 40]}
expect.set_options(timeout=30_000)


def opened(pixels, *steps, folder=None):
    (session := Session(folder=folder)).show(Origin("photo.png"), plain_photo(pixels))
    for name in steps:
        ask(session, "add_step", name=name)
    return session


def ask(session, action, content=b"", **arguments):
    fields, content = session.handle(action, arguments, content)
    assert "error" not in fields, fields
    return fields | {"content": content}


def result_of(session, **arguments):
    return imread(io.BytesIO(ask(session, "save", **arguments)["content"]))


def names(state):
    return [step["name"] for step in state["steps"]]


def button(page, name):
    return page.get_by_role("button", name=name, exact=True)


def settle(page):
    expect(page.locator(".skc-studio")).to_have_attribute("aria-busy", "false")


def place(page, x, y):
    box = page.locator(".skc-stage").bounding_box()
    return box["x"] + x * box["width"], box["y"] + y * box["height"]


def drag(page, start, end):
    page.mouse.move(*place(page, *start))
    page.mouse.down()
    page.mouse.move(*place(page, *end), steps=4)
    page.mouse.up()


def saved(page, name="Save"):
    with page.expect_download() as download:
        button(page, name).click()
    return download.value.path()


def colors_of(layer):
    return {tuple(rgb) for rgb in layer[layer[..., 3] > 0][:, :3].tolist()}


def save(session, **arguments):
    indices = ask(session, "state")["unsaved"]
    answers = [ask(session, "save_entry", index=index, **arguments) for index in indices]
    ask(session, "finish_saving", indices=indices)
    return [answer["question"] for answer in answers if "question" in answer]


def steps_in_plan():
    return [
        line.split(": ")[1].split("  #")[0] for line in Path("plan.txt").read_text().splitlines()
    ]
