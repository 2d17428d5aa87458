"""Open the validation report in Chromium, as a reader would, and list what is wrong with it."""

import shutil
from contextlib import contextmanager

from playwright.sync_api import sync_playwright

PATH = next(
    filter(None, map(shutil.which, ("chromium", "chromium-browser", "google-chrome"))), None
)
WIDTHS = {"laptop": 1280, "phone": 360}

_LAYOUT = """() => {
  const width = document.documentElement.clientWidth;
  const faults = document.documentElement.scrollWidth > width ? ["the page scrolls sideways"] : [];
  for (const image of document.images) {
    if (!image.naturalWidth) faults.push(`${image.alt} did not load`);
    else if (image.closest(".equation") && image.width < 0.6 * image.naturalWidth)
      faults.push(`${image.alt} is too small to read`);
  }
  for (const link of document.links)
    if (!document.getElementById(link.hash.slice(1))) faults.push(`${link.hash} leads nowhere`);
  return faults;
}"""
# Each panel's body must have a size, stay in view, and be elsewhere at a later time.
_ANIMATIONS = """() => [...document.querySelectorAll(".film")].flatMap((film) =>
  [...film.querySelectorAll("svg")].flatMap((panel) => {
    const name = `${film.closest("section").id}, ${panel.classList}`;
    const boxes = [0, 0.2, 0.4, 0.6, 0.8, 0.99].map((share) => {
      panel.setCurrentTime(share * film.dataset.seconds);
      return panel.querySelector(".body").getBoundingClientRect();
    });
    const view = panel.getBoundingClientRect();
    const isSeen = (box) => box.width > 0 && box.right > view.left && box.left < view.right &&
      box.bottom > view.top && box.top < view.bottom;
    if (!boxes.every(isSeen)) return [`${name}: the body is out of view`];
    return new Set(boxes.map((box) => box.x)).size < 3 ? [`${name}: nothing moves`] : [];
  }))"""


@contextmanager
def opened(file):
    """Yield the page, and a list that collects its errors and its requests for anything else."""
    with (
        sync_playwright() as playwright,
        playwright.chromium.launch(executable_path=PATH) as browser,
    ):
        page, faults = browser.new_page(offline=True), []
        page.set_default_timeout(120_000)

        def note_request(request):
            if not request.url.startswith(("data:", file.as_uri())):
                faults.append(f"it asks for {request.url}")

        page.on("request", note_request)
        page.on("console", lambda message: faults.append(message.text))
        page.on("pageerror", lambda error: faults.append(str(error)))
        page.goto(file.as_uri())
        yield page, faults


def faults(file):
    """All that is wrong, at a laptop's width and at a phone's."""
    with opened(file) as (page, found):
        for name, width in WIDTHS.items():
            page.set_viewport_size({"width": width, "height": 800})
            found += [f"{name}: {x}" for x in page.evaluate(_LAYOUT) + page.evaluate(_ANIMATIONS)]
    return found
