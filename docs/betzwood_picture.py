"""Make betzwood.png, the README's picture, from the report of the example. It needs the extra `test`, and Chromium.

python docs/betzwood_picture.py [REPORT.html]
"""

import io
import shutil
import sys
import tempfile
from pathlib import Path

from PIL import Image, ImageOps
from playwright.sync_api import sync_playwright

import fracspan

HERE = Path(__file__).parent
WIDTH, HEIGHT, MARGIN = 900, 700, 14
OPTIONS = ["--use-angle=swiftshader", "--enable-unsafe-swiftshader", "--host-resolver-rules=MAP * ~NOTFOUND"]


def screenshots(report: Path) -> list[Image.Image]:
    """The first page without its blank title block, and its view in 3D with a value under the pointer."""
    with sync_playwright() as driver:
        browser = driver.chromium.launch(executable_path=shutil.which("chromium"), args=OPTIONS)
        page = browser.new_page(viewport={"width": WIDTH, "height": 900})
        page.set_default_timeout(120_000)
        page.goto(report.resolve().as_uri())
        style = ".title-block { display: none } #first-page ~ * { visibility: hidden }"
        top = page.screenshot(clip={"x": 0, "y": 16, "width": WIDTH, "height": HEIGHT}, style=style)
        page.evaluate("document.getElementById('in-3d').scrollIntoView()")
        page.wait_for_selector("#view-canvas[aria-busy=false]")
        for key in ("ArrowRight", "+", "+"):
            page.press("#view-canvas", key)
        page.locator("#view-canvas").blur()
        page.hover("#view-canvas", position={"x": 510, "y": 285})
        page.wait_for_selector("#view-reading")
        start = page.locator("#view-panel").bounding_box()["y"] - 8
        view = page.screenshot(clip={"x": 0, "y": start, "width": WIDTH, "height": HEIGHT})
    return [Image.open(io.BytesIO(png)).convert("RGB") for png in (top, view)]


def main() -> None:
    with tempfile.TemporaryDirectory() as folder:
        if len(sys.argv) < 2:
            fracspan.run(HERE.parent / "examples" / "betzwood.toml", folder)
        shots = screenshots(Path(sys.argv[1] if sys.argv[1:] else f"{folder}/report.html"))
    first, second = (ImageOps.expand(shot, 1, "#aab2ba") for shot in shots)
    picture = Image.new("RGB", (first.width + MARGIN + second.width, first.height), "white")
    picture.paste(first)
    picture.paste(second, (first.width + MARGIN, 0))
    picture.save(HERE / "betzwood.png", optimize=True)


if __name__ == "__main__":
    main()
