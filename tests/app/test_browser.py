"""The report in a real browser: its view in 3D, its fallback, its policy, and its tables on paper and on a phone."""

import io
import re
import shutil
from contextlib import contextmanager

import numpy as np
import pytest
from PIL import Image
from playwright.sync_api import expect, sync_playwright

import fracspan
from fracspan import Axis, Scene
from fracspan._display import Display
from fracspan._presentation import Presentation
from fracspan._report import view_packing
from fracspan._report.page import report_html

pytestmark = pytest.mark.skipif(not shutil.which("chromium"), reason="Chromium is not installed")
expect.set_options(timeout=60_000)

HOSTILE = "</script><img src=x onerror=\"document.title='run'\">"
# WebGL in software, and no traffic of the browser's own.
OPTIONS = [
    "--use-angle=swiftshader",
    "--enable-unsafe-swiftshader",
    "--disable-quic",
    "--host-resolver-rules=MAP * ~NOTFOUND",
]
BRIDGE = {
    "display_units": "US",
    "model": {
        "type": "two-girder",
        "span": "8 m",
        "girder_spacing": "3 m",
        "web": {"depth": "900 mm", "thickness": "0.5 in"},
        "flange": {"width": "300 mm", "thickness": "25 mm"},
        "mesh_size": "400 mm",
        "floor_beams": {"section": "W16x40", "spacing": "8 m"},
        "deck": {"width": "4 m", "thickness": "8 in"},
    },
    "crack": {"path": "flange-then-web", "position": "4 m"},
    "loads": {"truck": {"type": "fatigue-truck"}, HOSTILE: {"type": "dead", "wet_deck": True}},
    "traffic": {"load": "truck", "adtt": 1000},
    "life": {"initial_size": "20 mm", "toughness": "75 MPa*m^0.5", "peak_load": "truck", "law": {"preset": "jcss"}},
    "redundancy": {"type": "screening", "live": "truck"},
}


@pytest.fixture(scope="module")
def run(tmp_path_factory):
    return fracspan.run(BRIDGE, tmp_path_factory.mktemp("bridge"), cache=False)


@pytest.fixture(scope="module")
def browser():
    with sync_playwright() as driver:
        yield driver.chromium.launch(executable_path=shutil.which("chromium"), args=OPTIONS)


@contextmanager
def opened(browser, path, *, before="", width=560, **options):
    """The page, which must make no request and no error while it is open."""
    with browser.new_context(viewport={"width": width, "height": 640}, **options) as context:
        page, faults = context.new_page(), []
        page.set_default_timeout(120_000)
        page.on("console", lambda message: message.type == "error" and faults.append(message.text))
        page.on("pageerror", lambda error: faults.append(str(error)))
        page.on(
            "request", lambda request: request.url.startswith((path.as_uri(), "data:")) or faults.append(request.url)
        )
        page.add_init_script(before)
        page.goto(path.as_uri())
        yield page
        assert faults == []


def settled(page):
    page.locator("#view-canvas").scroll_into_view_if_needed()
    expect(page.locator("#view-canvas")).to_have_attribute("aria-busy", "false")


def drawing(page):
    settled(page)
    png = page.locator("#view-canvas").screenshot(style="#view-reading { visibility: hidden }")
    return np.asarray(Image.open(io.BytesIO(png)).convert("RGB"), int)[4:-4, 4:-4]


def reading(page, x=0.5, y=0.5):
    settled(page)
    box = page.locator("#view-canvas").bounding_box()
    page.mouse.move(box["x"] + x * box["width"], box["y"] + y * box["height"])
    expect(page.locator("#view-reading")).to_be_visible()
    return page.locator("#view-reading").inner_text().splitlines()


def drag(page):
    page.hover("#view-canvas")
    page.mouse.down()
    page.hover("#view-canvas", position={"x": 200, "y": 220})
    page.mouse.up()


def test_the_view_draws_and_each_control_changes_it(browser, run):
    with opened(browser, run.folder / "report.html") as page:
        before = drawing(page)
        assert (np.ptp(before, axis=2) > 60).mean() > 0.02
        actions = {
            "length": lambda: page.fill("#view-state", "0"),
            "load": lambda: page.select_option("#view-load", index=1),
            "deck": lambda: page.uncheck("#view-deck"),
            "displacements": lambda: page.fill("#view-motion", "-8"),
            "range": lambda: page.fill("#view-limit", "3"),
            "colours": lambda: page.uncheck("#view-field"),
            "mesh": lambda: page.check("#view-mesh"),
            "drag": lambda: drag(page),
            "wheel": lambda: page.mouse.wheel(0, -300),
            **{key: lambda key=key: page.press("#view-canvas", key) for key in ("ArrowLeft", "Shift+ArrowUp", "-")},
            **{
                name: lambda name=name: page.click(f"#view-{name}")
                for name in ("close", "side", "above", "end", "whole")
            },
            "view": lambda: page.select_option("#view-choice", label="The broken structure"),
        }
        for name, act in actions.items():
            act()
            after = drawing(page)
            assert (np.abs(after - before).max(axis=2) > 8).mean() > 0.002, name
            before = after


def test_the_pointer_reads_the_member_and_the_value_and_users_text_stays_text(browser, run):
    with opened(browser, run.folder / "report.html") as page:
        settled(page)
        page.select_option("#view-load", index=1)
        assert page.locator("#view-load option:checked").inner_text() == HOSTILE
        page.click("#view-side")
        value, member, place, _ = reading(page, 0.3)
        assert member.endswith("web, 0.5 in thick")
        node = np.array(re.fullmatch(r"nearest node at \((.*)\) ft", place)[1].split(", "), float) * 0.3048
        fields = run.results["structure"].analysis.fields
        at_node = (np.linalg.norm(fields.points - node, axis=1) < 0.005)[fields.faces].any(axis=1)
        shown = float(value.removesuffix(" ksi")) * 6.894757e6
        assert np.abs(fields.states[-1].von_mises[at_node] / shown - 1).min() < 0.006
        assert page.title() != "run"
        assert page.locator("script").count() == 1
        assert page.locator("img[onerror]").count() == 0


def test_fingers_turn_and_zoom_the_view(browser, run):
    with opened(browser, run.folder / "report.html", width=360, has_touch=True) as page:
        before, box = drawing(page), page.locator("#view-canvas").bounding_box()
        screen = page.context.new_cdp_session(page)
        for start, end in (([150], [190]), ([130, 190], [80, 240])):
            for kind, places in (("touchStart", start), ("touchMove", end), ("touchEnd", [])):
                fingers = [{"x": x, "y": box["y"] + box["height"] / 2} for x in places]
                screen.send("Input.dispatchTouchEvent", {"type": kind, "touchPoints": fingers})
            after = drawing(page)
            assert (np.abs(after - before).max(axis=2) > 8).mean() > 0.02
            before = after


def test_a_plugins_large_scene_is_reduced_and_says_so(browser, run, tmp_path, monkeypatch):
    monkeypatch.setattr(view_packing, "MOST_FACES", 500)
    points = np.mgrid[:51, :51, :1].reshape(3, -1).T + np.array([4e5, 5e6, 0])
    faces = np.arange(51**2).reshape(51, 51)[:-1, :-1].reshape(-1, 1) + np.array([0, 51, 52, 1])
    values = -1e-5 * (points[faces, 0].mean(axis=1) - 4e5)
    scene = Scene(HOSTILE, points, faces, values, Axis(HOSTILE), caption=HOSTILE, labels=[(points[60], HOSTILE)])
    path = tmp_path / "report.html"
    path.write_text(report_html(run.summary, {"own": Presentation("Own", figures=[scene])}, Display(), None), "utf-8")
    with opened(browser, path) as page:
        assert float(reading(page)[0]) == pytest.approx(-25e-5, abs=2e-5)
        assert re.search(r"Reduced for size: \d+ of 2,500 elements", page.inner_text("#view-caption"))
        for name in ("caption", "quantity", "labels"):
            assert page.inner_text(f"#view-{name}").startswith(HOSTILE)


def test_the_policy_lets_no_other_script_run(browser, run, tmp_path):
    path = tmp_path / "report.html"
    path.write_text((run.folder / "report.html").read_text("utf-8") + "<script>document.title='run'</script>", "utf-8")
    with browser.new_context() as context:
        page = context.new_page()
        page.goto(path.as_uri())
        assert page.title() != "run"


@pytest.mark.parametrize(
    "lacking", [{"java_script_enabled": False}, {"before": "HTMLCanvasElement.prototype.getContext = () => null"}]
)
def test_still_pictures_stand_in_without_scripts_or_webgl(browser, run, lacking):
    with opened(browser, run.folder / "report.html", **lacking) as page:
        page.goto(page.url + "#in-3d")
        expect(page.locator("#view-fallback")).to_be_visible()
        expect(page.locator("#view-panel")).to_be_hidden()
        expect(page.get_by_alt_text("Deformed shape and stress")).to_be_visible()


# What sticks out of the page or out of its own cell. On a screen a table may scroll in a box of its own.
CLIPPED = """(mayScroll) => [...document.querySelectorAll("table, th, td, img, select, canvas")].filter((each) => {
    let box = each;
    for (let outer = each.parentElement; mayScroll && outer !== document.body; outer = outer.parentElement) {
        if (getComputedStyle(outer).overflowX === "auto") box = outer;
    }
    const spills = each.matches("th, td") && each.clientWidth > 1 && each.scrollWidth > each.clientWidth + 1;
    return spills || box.getBoundingClientRect().right > document.documentElement.clientWidth + 1;
}).map((each) => each.outerHTML.slice(0, 120))"""


@pytest.mark.parametrize(("medium", "millimetres"), [("print", 210), ("print", 215.9), ("screen", 95)])
def test_no_table_is_clipped_on_a4_letter_or_a_phone(browser, run, medium, millimetres):
    text = (run.folder / "report.html").read_text("utf-8")
    margin = float(re.search(r"@page \{[^}]*?margin: [\d.]+mm ([\d.]+)mm", text)[1]) if medium == "print" else 0
    with opened(browser, run.folder / "report.html", width=int((millimetres - 2 * margin) * 96 / 25.4)) as page:
        page.emulate_media(media=medium)
        assert page.locator("table").count() > 5
        assert page.evaluate(CLIPPED, medium == "screen") == []
        assert page.locator("#in-3d").is_visible() == (medium == "screen")
        page.evaluate("document.querySelector('table').style.minWidth = '900px'")
        assert page.evaluate(CLIPPED, False) != []
