"""The page, in a real browser."""

import contextlib
import shlex
import socket
import socketserver
import threading
from functools import partial
from urllib.parse import urlsplit

import numpy as np
import pytest
from numpy.testing import assert_array_equal
from PIL import Image
from playwright.sync_api import expect
from skimage import data

from skcolorspec import Pipeline, color, exposure, restoration, suggest
from skcolorspec.cli import main
from skcolorspec.io import imread, imsave, read_lut

from support.clips import dive
from support.studio import button, colors_of, drag, place, saved, settle

PHOTO = data.coffee()[::2, ::2]


def add(page, *titles):
    for title in titles:
        button(page, title).click()
        expect(button(page, f"Options of {title}")).to_have_attribute("aria-expanded", "true")


def listed(page, *titles):
    expect(page.locator(".skc-title")).to_have_text(list(titles))


def choose(page, path):
    page.get_by_label("Open photo", exact=True).set_input_files(path)
    expect(page.locator(".skc-name")).to_contain_text(path.name)


def on_screen(page, x, y):
    read = (
        "(c, [x, y]) => [...c.getContext('2d').getImageData(x * c.width, y * c.height, 1, 1).data]"
    )
    return page.locator(".skc-stage canvas").evaluate(read, [x, y])[:3]


@pytest.fixture
def opened(page, start, tmp_path):
    exif, errors = Image.Exif(), []
    exif[0x110] = "Brownie"
    Image.fromarray(PHOTO).save(tmp_path / "cup.png", exif=exif)
    page.on("pageerror", errors.append)
    page.on(
        "request", lambda request: request.url.startswith(address) or errors.append(request.url)
    )
    page.goto(address := start("cup.png"))
    expect(page.locator(".skc-name")).to_contain_text("300 × 200")
    settle(page)
    yield page
    assert not errors
    assert_array_equal(imread(tmp_path / "cup.png"), PHOTO)


def test_paint_undo_reload_and_save(opened, tmp_path):
    page = opened
    add(page, "Colorize")
    for swatch, y in [("Sky 4", 0.4), ("Things 1", 0.6), ("Foliage 2", 0.5)]:
        button(page, swatch).click()
        drag(page, (0.2, y), (0.8, y))
    button(page, "Undo").click()
    page.keyboard.press("Control+z")
    button(page, "Redo").click()
    settle(page)
    page.reload()
    expect(button(page, "Redo")).to_be_enabled()
    button(page, "Options of Colorize").click()
    settle(page)
    red, _, blue = on_screen(page, 0.85, 0.37)
    assert blue > red + 20

    layer = imread(strokes := saved(page, "Save strokes"))
    assert colors_of(layer) == {(0x45, 0x77, 0xB5), (0xC3, 0x36, 0x2F)}
    assert_array_equal(imread(result := saved(page)), restoration.colorize(PHOTO, layer))
    with Image.open(result) as file:
        assert file.getexif()[0x110] == "Brownie"

    button(page, "Clear").click()
    expect(button(page, "Save strokes")).to_be_disabled()
    page.get_by_label("Load strokes").set_input_files(strokes)
    button(page, "Eraser").click()
    page.get_by_label("Size").fill("60")
    drag(page, (0.1, 0.6), (0.9, 0.6))
    assert colors_of(imread(saved(page, "Save strokes"))) == {(0x45, 0x77, 0xB5)}


def test_touch_keyboard_and_zoom_paint_where_they_point(opened):
    page = opened
    add(page, "Colorize")
    button(page, "No colour").click()
    page.touchscreen.tap(*place(page, 0.5, 0.5))
    assert imread(saved(page, "Save strokes"))[100, 150].tolist() == [128, 128, 128, 255]
    button(page, "Clear").click()
    page.mouse.move(0, 0)
    page.locator(".skc-stage canvas").focus()
    for key in ["+", "+", "Shift+ArrowRight", "Space"]:
        page.keyboard.press(key)
    scale = int(page.get_by_title("Show at 100%").inner_text()[:-1]) / 100
    dab = np.argwhere(imread(saved(page, "Save strokes"))[..., 3])
    assert dab.mean(axis=0) == pytest.approx([99.5, 149.5 + 40 / scale], abs=1)


def test_slide_compare_and_copy_the_command(opened, tmp_path, monkeypatch):
    page = opened
    add(page, "Dehaze")
    expect(page.get_by_label("Command", exact=True)).to_be_hidden()
    page.get_by_text("Code that does the same").click()
    page.get_by_label("Strength").fill("0.9")
    expect(page.get_by_label("Command", exact=True)).to_contain_text("--strength 0.9")
    expected = restoration.dehaze(PHOTO, strength=0.9)
    assert_array_equal(imread(saved(page)), expected)
    settle(page)
    before = on_screen(page, 0.3, 0.7)
    drag(page, (0.5, 0.5), (0.1, 0.5))
    assert on_screen(page, 0.3, 0.7) != before
    monkeypatch.chdir(tmp_path)
    assert main(shlex.split(page.get_by_label("Command", exact=True).inner_text())[1:]) == 0
    assert_array_equal(imread("cup-dehaze.png"), expected)


def test_a_click_on_something_makes_it_grey(opened):
    add(opened, "White balance")
    button(opened, "Pick a grey").click()
    expect(opened.get_by_text("Click something")).to_be_visible()
    opened.mouse.click(*place(opened, 0.9, 0.5))
    expect(button(opened, "Forget it")).to_be_enabled()
    assert np.ptp(imread(saved(opened))[98:103, 272:277].mean(axis=(0, 1))) < 8


def test_a_second_photo_gives_a_colour_or_all_of_them(opened, tmp_path):
    page = opened
    add(page, "Colorize")
    imsave(tmp_path / "green.png", green := np.full((40, 60, 3), (40, 160, 80), np.uint8))
    page.get_by_label("Second photo", exact=True).set_input_files(tmp_path / "green.png")
    page.locator(".skc-second").click()
    expect(page.get_by_label("Colour", exact=True)).to_have_value("#28a050")
    page.get_by_label("Colour it all").check()
    assert_array_equal(imread(saved(page)), restoration.colorize_from_exemplar(PHOTO, green, rng=0))


def test_samples_bad_files_and_odd_names(page, start, tmp_path):
    page.goto(start())
    button(page, "Simulated haze").click()
    listed(page, "Dehaze")
    drop = """([name, bytes]) => {
        const dataTransfer = new DataTransfer();
        dataTransfer.items.add(new File([new Uint8Array(bytes)], name));
        const event = new DragEvent("drop", { dataTransfer, bubbles: true });
        document.querySelector(".skc-stage").dispatchEvent(event);
    }"""
    name = "<img src=x onerror=alert(1)> $(reboot) '.png"
    page.evaluate(drop, [name, [1, 2, 3]])
    expect(page.get_by_role("alert")).to_contain_text(f"{name}: it is not an image")
    imsave(tmp_path / "small.png", color.luminance(PHOTO[:20, :30]))
    page.evaluate(drop, [name, list((tmp_path / "small.png").read_bytes())])
    expect(page.locator(".skc-name")).to_contain_text(name)
    assert shlex.split(page.get_by_label("Command", exact=True).text_content())[2] == name
    assert page.locator("img").count() == 0


def test_a_run_of_strokes_asks_for_few_previews(opened):
    add(opened, "Colorize")
    settle(opened)
    asked = []
    opened.on("request", lambda request: asked.append(request.url + (request.post_data or "")))
    opened.locator(".skc-stage canvas").evaluate("""(canvas) => {
        for (let k = 0; k < 40; k++) {
            canvas.dispatchEvent(new KeyboardEvent(k % 2 ? "keyup" : "keydown", { key: " " }));
        }
    }""")
    settle(opened)
    assert [sum(word in request for request in asked) for word in ("api/stroke", "preview")] == [
        20,
        1,
    ]


def test_steps_stack_and_can_be_switched_moved_removed_and_undone(opened):
    page, balance = opened, color.white_balance
    levels = partial(exposure.rescale_intensity, clip=0.5, projection="vivid")
    add(page, "White balance", "Levels", "Denoise")
    page.get_by_label("Use Denoise").uncheck()
    expect(page.get_by_label("Also smooth the grain")).to_be_disabled()
    assert_array_equal(imread(saved(page)), Pipeline(balance, levels)(PHOTO))
    button(page, "Move Levels up").click()
    listed(page, "Levels", "White balance", "Denoise")
    recipe = saved(page, "Save recipe")
    assert Pipeline.load(recipe) == Pipeline(levels, balance)
    graded = color.apply_lut(PHOTO, read_lut(saved(page, "Save LUT")))
    assert np.abs(graded - imread(saved(page)).astype(int)).mean() < 1
    button(page, "Delete White balance").click()
    listed(page, "Levels", "Denoise")
    page.keyboard.press("Control+z")
    listed(page, "Levels", "White balance", "Denoise")
    button(page, "Reset").click()
    listed(page)
    page.get_by_label("Load recipe").set_input_files(recipe)
    listed(page, "Levels", "White balance")


def test_auto_and_the_next_photo(opened, tmp_path):
    page = opened
    imsave(tmp_path / "dive.jpg", dive(data.chelsea(), (300, 451)))
    add(page, "Levels")
    choose(page, tmp_path / "dive.jpg")
    listed(page, "Levels")
    expect(page.get_by_label("Format")).to_have_value("jpg")
    button(page, "Auto").click()
    listed(page, "Underwater", "Levels")
    expect(page.get_by_role("alert")).to_contain_text("The steps that were there are kept")
    button(page, "Delete Levels").click()
    assert Pipeline.load(saved(page, "Save recipe")) == suggest(imread(tmp_path / "dive.jpg"))
    button(page, "Photos").click()
    button(page, "cup.png").click()
    listed(page, "Levels")


def test_a_colour_photo_has_no_live_brush(opened):
    drag(opened, (0.3, 0.5), (0.4, 0.5))
    assert_array_equal(imread(saved(opened)), PHOTO)
    expect(button(opened, "Undo")).to_be_disabled()


def test_the_eyedropper_takes_a_colour_from_the_photo(opened):
    add(opened, "Colorize")
    button(opened, "Eyedropper").click()
    opened.mouse.click(*place(opened, 0.5, 0.5))
    expect(button(opened, "Brush")).to_have_attribute("aria-pressed", "true")
    picked = bytes.fromhex(opened.get_by_label("Colour", exact=True).input_value()[1:])
    assert list(picked) in PHOTO[99:101, 149:151].reshape(-1, 3).tolist()


def test_an_idle_control_is_disabled_with_the_reason(opened):
    add(opened, "Equalize")
    expect(opened.get_by_label("Local contrast")).to_be_disabled()
    expect(opened.get_by_text("It needs each area")).to_be_visible()
    opened.get_by_label("Treat each area").check()
    expect(opened.get_by_label("Local contrast")).to_be_enabled()


def test_each_tab_keeps_its_own_photo(opened, tmp_path):
    imsave(tmp_path / "cat.png", data.chelsea())
    (other := opened.context.new_page()).goto(opened.url)
    choose(other, tmp_path / "cat.png")
    add(other, "Levels")
    assert_array_equal(imread(saved(opened)), PHOTO)
    opened.reload()
    expect(opened.locator(".skc-name")).to_contain_text("cup.png")
    assert imread(saved(other)).shape == data.chelsea().shape


def test_a_pasted_photo_opens(opened, tmp_path):
    opened.context.grant_permissions(["clipboard-read", "clipboard-write"])
    imsave(tmp_path / "a.png", PHOTO[:20, :30])
    copy = """(bytes) => navigator.clipboard.write([new ClipboardItem({
        "image/png": new Blob([new Uint8Array(bytes)], { type: "image/png" }) })])"""
    opened.evaluate(copy, list((tmp_path / "a.png").read_bytes()))
    opened.keyboard.press("Control+v")
    expect(opened.locator(".skc-name")).to_contain_text("30 × 20")


def test_on_a_phone_undo_and_save_are_on_the_screen(opened):
    opened.set_viewport_size({"width": 390, "height": 700})
    add(opened, "Colorize")
    for name in ("Undo", "Save"):
        expect(button(opened, name)).to_be_in_viewport(ratio=1)
    assert opened.evaluate("document.documentElement.scrollWidth") == 390


def test_it_works_through_a_tunnel(page, start):
    address = urlsplit(start())

    def relay(source, target):
        with contextlib.suppress(ConnectionError):  # the browser may drop a connection
            while content := source.recv(65536):
                target.sendall(content)

    class Tunnel(socketserver.BaseRequestHandler):
        def handle(self):
            with socket.create_connection((address.hostname, address.port)) as far:
                back = threading.Thread(target=relay, args=[far, self.request], daemon=True)
                back.start()
                try:
                    relay(self.request, far)
                finally:
                    far.shutdown(socket.SHUT_RDWR)
                    back.join()

    with socketserver.ThreadingTCPServer(("127.0.0.1", 0), Tunnel) as tunnel:
        tunnel.daemon_threads = True
        threading.Thread(target=tunnel.serve_forever, daemon=True).start()
        page.goto(f"http://127.0.0.1:{tunnel.server_address[1]}{address.path}")
        button(page, "Simulated haze").click()
        assert imread(saved(page)).shape == (500, 741, 3)
        settle(page)
        tunnel.shutdown()
