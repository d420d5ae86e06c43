"""Every command's page in Chromium, on a desk's screen and on a phone's: `make test-pages`.

Each command runs the example of its --help, on a copy of the examples whose names hold markup.
A screenshot at each width is left beside each page.
"""

import base64
import contextlib
import importlib
import importlib.util
import json
import re
import shlex
import shutil
from pathlib import Path
from urllib.parse import unquote, urldefrag, urlparse

import pytest

from itagmpe.cli import main
from itagmpe.cli.grammar import COMMANDS, parser
from support import EXAMPLES

webdriver = pytest.importorskip("selenium.webdriver", reason="the browser group is not installed")

SCREENS = {"desk": (1280, 800), "phone": (390, 844)}
# No page uses <u>, so one in a page came from this name.
MARKUP = "<u>&lt"
FOLDER = f"my{MARKUP}examples"
IDS = re.compile(rb"\b(S01|E01|E000|SYN1|Above_fault|Assisi)\b")
NEED_THE_ENGINE = ("hazard", "scenario")
# The pages that no command's own example makes.
OTHER_PAGES = {
    "fit-regression": "fit examples/flatfile/synthetic.csv --form ita10 --imts PGA SA(1.0) --out a",
    "fit-stochastic": "fit examples/flatfile/synthetic.csv --form stochastic --bootstrap 5 --out a",
}


def pages():
    lines = {
        name: importlib.import_module(f"itagmpe.cli.{name}").EXAMPLE.removeprefix("itagmpe ")
        for name in COMMANDS
    }
    every = {name: shlex.split(line) for name, line in (lines | OTHER_PAGES).items()}
    return {name: x for name, x in every.items() if hasattr(parser().parse_args(x), "no_report")}


PAGES = pages()


@pytest.fixture(scope="module")
def browser():
    program = next(filter(None, map(shutil.which, ("chromium", "google-chrome"))), None)
    driver = shutil.which("chromedriver")
    if not (program and driver):
        pytest.skip("Chromium and its driver are needed: apt-get install chromium chromium-driver")
    options = webdriver.ChromeOptions()
    options.binary_location = program
    for flag in ("headless", "no-sandbox", "disable-gpu", "host-resolver-rules=MAP * ~NOTFOUND"):
        options.add_argument(f"--{flag}")
    options.set_capability("goog:loggingPrefs", {"performance": "ALL", "browser": "ALL"})
    with webdriver.Chrome(options, webdriver.ChromeService(driver)) as chrome:
        yield chrome


@pytest.fixture(scope="module")
def workplace(tmp_path_factory):
    folder = tmp_path_factory.mktemp("pages", numbered=False)
    shutil.copytree(EXAMPLES, folder / FOLDER)
    for path in (*folder.rglob("*.csv"), *folder.rglob("*.ASC")):
        path.write_bytes(IDS.sub(rb"\1" + MARKUP.encode(), path.read_bytes()))
    return folder


@pytest.fixture(scope="module", params=PAGES)
def page(request, browser, workplace):
    words = [word.replace("examples/", f"{FOLDER}/") for word in PAGES[request.param]]
    if words[0] in NEED_THE_ENGINE and not importlib.util.find_spec("openquake"):
        pytest.skip("the engine is not installed")
    with contextlib.chdir(workplace):
        assert main([*words, "--out", request.param]) == 0
    return workplace / request.param / "report.html"


def show(browser, page, screen="desk"):
    width, height = SCREENS[screen]
    metrics = {"width": width, "height": height, "deviceScaleFactor": 1, "mobile": False}
    browser.execute_cdp_cmd("Emulation.setDeviceMetricsOverride", metrics)
    browser.execute_cdp_cmd("Emulation.setScrollbarsHidden", {"hidden": True})
    browser.get("about:blank")
    browser.get(page.as_uri())
    assert browser.execute_script("return innerWidth") == width


def unfold(browser):
    browser.execute_script("document.querySelectorAll('details').forEach(x => x.open = true)")


def save_screenshot(browser, path):
    # What is off the screen may be left undrawn until it is scrolled to.
    browser.execute_script(
        "document.querySelectorAll('body *').forEach(x => x.style.contentVisibility = 'visible')"
    )
    width, height = browser.execute_script("return [innerWidth, document.body.scrollHeight + 50]")
    clip = {"x": 0, "y": 0, "width": width, "height": min(height, 8000), "scale": 1}
    options = {"clip": clip, "captureBeyondViewport": True}
    picture = browser.execute_cdp_cmd("Page.captureScreenshot", options)
    path.write_bytes(base64.b64decode(picture["data"]))


@pytest.mark.parametrize("screen", SCREENS)
def test_it_opens_with_its_answer_and_figure_and_fits_the_width(browser, page, screen):
    width, height = SCREENS[screen]
    show(browser, page, screen)
    save_screenshot(browser, page.with_name(f"screenshot-{screen}.png"))
    answers = browser.find_elements("css selector", ".answer")
    figures = browser.find_elements("css selector", "figure img, svg")
    assert answers
    assert figures
    assert answers[0].rect["y"] < figures[0].rect["y"] < height - 150
    assert figures[0].rect["width"] > 300
    unfold(browser)
    assert browser.execute_script("return document.documentElement.scrollWidth") <= width
    assert browser.execute_script("return [...document.images].every(x => x.naturalWidth)")


def test_its_links_lead_somewhere(browser, page):
    show(browser, page)
    links = browser.execute_script("return [...document.links].map(x => x.href)")
    ids = browser.execute_script("return [...document.querySelectorAll('[id]')].map(x => x.id)")
    assert len(ids) == len(set(ids))
    assert any(link.endswith(".csv") for link in links)
    for address, anchor in map(urldefrag, links):
        target = Path(unquote(urlparse(address).path))
        assert address.startswith("file:")
        assert target.is_relative_to(page.parent)
        assert target.exists()
        assert not anchor or target != page or unquote(anchor) in ids
    browser.find_elements("css selector", "nav a[href^='#']")[-1].click()
    top = browser.execute_script(
        "return document.querySelector(':target').getBoundingClientRect().y"
    )
    assert -1 <= top < SCREENS["desk"][1]


def test_it_loads_nothing_else(browser, page):
    browser.get("about:blank")
    for kind in ("performance", "browser"):
        browser.get_log(kind)  # which empties it
    show(browser, page)
    events = (json.loads(x["message"])["message"] for x in browser.get_log("performance"))
    asked = [x["params"]["request"]["url"] for x in events if x["method"].endswith("WillBeSent")]
    assert {url for url in asked if not url.startswith("data:")} == {page.as_uri()}
    assert browser.get_log("browser") == []


def test_users_text_stays_text(browser, page):
    show(browser, page)
    assert browser.find_elements("css selector", "u") == []
    text = browser.execute_script("return document.body.textContent")
    assert "<u><" not in text  # as where the entity was read as one
    if any("examples/" in word for word in PAGES[page.parent.name]):
        assert MARKUP in text
