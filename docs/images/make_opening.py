"""Makes the README's animation from a real run, by filming its report in headless Chromium.

Needs Playwright, Pillow and `chromium`:  python docs/images/make_opening.py
"""

import io
import shutil
import tempfile
from pathlib import Path

from PIL import Image
from playwright.sync_api import sync_playwright

from intersim_ros.scenario.loading import load_scenario
from intersim_ros.simulation import simulate

SETTINGS = {
    "signal.policy": "predictive",
    "penetration": 0.7,
    "demand.rate": 1500,
    "demand.vehicles": 110,
    "seed": 3,
}
LANE = "From W (EB), lane 2"
START, END, STEP = 140, 200, 0.5  # s of the run; it plays at five times real time
# The replay and one lane's diagram side by side, over the vehicles' legend.
ARRANGE = """(lane) => {
  const figure = $$(".lanes figure").find((each) => each.textContent.includes(lane));
  const film = document.createElement("div");
  film.id = "film";
  film.style = `position: fixed; inset: 0; z-index: 9; padding: 10px; background: white;
    display: grid; grid-template-columns: 440px 1fr; gap: 8px 6px`;
  film.append($("#replay"), figure, $(".legend"));
  document.body.append(film);
  film.children[0].style = "height: 330px; margin: 0";
  film.children[2].style = "grid-column: span 2; justify-content: center";
  figure.querySelector("canvas").style.height = "298px";
  figure.querySelector("figcaption").textContent = "One lane: position (m) against time (s)";
  $("#window").value = 120;
  $("#zoom").value = 0.72;
}"""

with tempfile.TemporaryDirectory() as out, sync_playwright() as playwright:
    assert simulate(load_scenario("default", SETTINGS), Path(out))["audit"]["passed"]
    browser = playwright.chromium.launch(executable_path=shutil.which("chromium"))
    page = browser.new_page(viewport={"width": 900, "height": 378})
    page.goto(Path(out, "report.html").as_uri())
    page.evaluate(ARRANGE, LANE)
    frames = []
    for k in range(round((END - START) / STEP)):
        page.evaluate("(time) => show(time, true)", START + k * STEP)
        frames.append(Image.open(io.BytesIO(page.screenshot())).convert("RGB"))

# The commonest colours, exactly: a fitted palette would tint the flat areas.
commonest = sorted(frames[0].getcolors(2**24), reverse=True)[:200]
palette = Image.new("P", (1, 1))
palette.putpalette([part for _, colour in commonest for part in colour])
first, *rest = (frame.quantize(palette=palette, dither=Image.Dither.NONE) for frame in frames)
target = Path(__file__).with_name("opening.gif")
first.save(target, save_all=True, append_images=rest, duration=200 * STEP, loop=0, optimize=True)
print(f"{target}: {target.stat().st_size // 1000} kB")
