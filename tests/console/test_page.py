"""The page, in headless Chromium."""

import os
import shutil
from concurrent.futures import ThreadPoolExecutor

import pytest
from playwright.sync_api import expect, sync_playwright

from strikebook.cli.web.server import serving
from strikebook.sim.console.station import Station
from strikebook.sim.watcher import Watcher
from tests.console.rig import MARKUP, live_console, run_market

CHROMIUM = shutil.which("chromium") or shutil.which("chromium-browser")
FLAGS = [
    "--disable-gpu",
    "--disable-quic",
    "--no-first-run",
    "--disable-background-networking",
    "--disable-component-update",
    "--disable-sync",
]
PATIENCE_MS = 60_000

pytestmark = pytest.mark.skipif(CHROMIUM is None, reason="chromium is not on PATH")
expect.set_options(timeout=PATIENCE_MS)


@pytest.fixture(scope="module")
def browser():
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(
            executable_path=CHROMIUM, args=FLAGS, chromium_sandbox=os.geteuid() != 0
        )


@pytest.fixture
def page(browser):
    """A script's error, or a breach of the content security policy, fails the test."""
    page, errors = browser.new_page(viewport={"width": 1500, "height": 1100}), []
    page.set_default_timeout(PATIENCE_MS)
    page.on("pageerror", errors.append)
    page.on("console", lambda line: "Security Policy" in line.text and errors.append(line.text))
    yield page
    page.close()
    assert errors == []


def press(page, name):
    page.get_by_role("button", name=name, exact=True).click()


def test_names_stay_text_and_nothing_shows_without_the_token(page):
    with live_console() as (_, url):
        page.goto(url.partition("#")[0])
        expect(page.locator("#status")).to_contain_text("the token is missing")
        expect(page.locator("main")).to_be_hidden()
        page.goto(url)
        page.get_by_label("Find a class").fill("emerald")
        expect(page.locator(".listing")).to_have_count(1)
        page.locator(".listing").click()
        expect(page.locator("#tape")).to_contain_text(MARKUP)
        expect(page.locator("#risk")).to_contain_text(MARKUP)
        expect(page.locator(".spread")).to_contain_text("NBBO 1.05")
        press(page, "2027-02-19")
        expect(page.locator(".strike")).to_have_text("55.00")
        assert "token" not in page.url


def test_each_button_works_and_the_run_passes_its_audit(page):
    station = Station(Watcher(), 0.1, is_joined=False)
    events, chosen = page.locator("#events"), page.locator("#chosen")
    with serving(station, "127.0.0.1", 0) as url, ThreadPoolExecutor() as pool:
        run = pool.submit(run_market, station, 150)
        try:
            page.goto(url)
            press(page, "Halt")
            expect(chosen).to_contain_text("halted by the exchange")
            press(page, "Resume")
            expect(chosen).to_contain_text("reopening")
            press(page, "Move to node 2")
            expect(events).to_contain_text("At home on node 2: emerald.class.XAAA")
            press(page, "Kill pearl.class.XAAA")
            expect(page.locator("#figures")).not_to_contain_text("Failovers0")
            press(page, "Kill node 2")
            expect(page.locator("[data-node='2'] h2")).to_contain_text("down")
            expect(page.locator("#status")).to_contain_text("Degraded")
            expect(page.locator("[data-node='2'] h2")).to_contain_text("up")
            expect(page.locator("#status")).to_have_text("Healthy")
            press(page, "Full speed")
            station.verdict(run.result(60).audit.passed)
            expect(page.locator("#status")).to_contain_text("its audit passed")
        finally:
            station.hurry()
