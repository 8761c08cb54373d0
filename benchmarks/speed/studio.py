"""How soon the studio answers a stroke, in Chromium."""

import shutil
import statistics
import threading
from functools import partial

import numpy as np
from playwright.sync_api import Page, sync_playwright
from skimage import data

from skcolorspec import color, restoration
from skcolorspec.studio._document import Origin
from skcolorspec.studio._opening import plain_photo
from skcolorspec.studio._server import Server
from skcolorspec.studio._session import Session

from .. import simulate
from ..measure import in_turns, print_table, sized

_STROKES = 11
_CLOCK = """
window.delays = [];
addEventListener("pointerup", (event) => (window.lifted = event.timeStamp), true);
addEventListener("preview", () => window.lifted && delays.push(performance.now() - lifted));
"""


def _paint(page: Page, rng: np.random.Generator, steps: int) -> None:
    page.locator(".skc-palette button").nth(int(rng.integers(28))).dispatch_event("click")
    x, y = rng.uniform((100, 120), (750, 600))
    page.mouse.move(x, y)
    page.mouse.down()
    page.mouse.move(x + rng.uniform(-90, 90), y + rng.uniform(-90, 90), steps=steps)
    page.mouse.up()


def table() -> None:
    gray = (255 * color.luminance(simulate.resized(data.astronaut(), sized(12, 1)))).astype(
        np.uint8
    )
    session, rng = Session(), np.random.default_rng(0)
    session.show(Origin("photo.png"), plain_photo(gray))
    server = Server(session)
    threading.Thread(target=server.run, daemon=True).start()
    with sync_playwright() as driver:
        browser = driver.chromium.launch(executable_path=shutil.which("chromium"))
        page = browser.new_page(viewport={"width": 1280, "height": 720})
        page.add_init_script(_CLOCK)
        page.goto(server.address)
        for count in range(sized(_STROKES, 1)):
            page.wait_for_timeout(1500)  # by then the last true result is on the screen
            _paint(page, rng, 10)
            page.wait_for_function(f"() => delays.length > {count}", polling=300)
        delays = page.evaluate("delays.splice(0)")
        browser.close()
    server.stop()
    (fresh,) = in_turns([partial(restoration.colorize, gray, session.find().layer)])
    delay = statistics.median(delays)
    print_table(
        "From the end of a stroke to its preview, on 12 megapixels",
        ["median ms", "longest", "median, as a share of a fresh colorize call"],
        [[round(delay), round(max(delays)), delay / (1e3 * fresh)]],
    )
