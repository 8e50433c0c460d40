import re

import pytest
from harness import PATIENCE, launch_chromium, wait_until_idle
from hypothesis import settings
from playwright.sync_api import Error, expect, sync_playwright
from programs import lacking

settings.register_profile("seeded", derandomize=True, deadline=None, database=None, max_examples=60)
settings.load_profile("seeded")
expect.set_options(timeout=PATIENCE)


@pytest.fixture(scope="module")
def chromium():
    with sync_playwright() as playwright:
        try:
            browser = launch_chromium(playwright)
        except Error as error:
            if not re.search("Executable doesn't exist|missing dependencies", error.message):
                raise
            lacking("Chromium", "chromium")
        yield browser


@pytest.fixture(scope="module")
def usual_tab(chromium):
    """Tests share a tab, since a new one takes seconds to fetch and compile the scripts."""
    return chromium.new_page()


def watchers(problems, origin, offline_errors):
    def on_console(message):
        if message.type == "error" and not (offline_errors and "net::" in message.text):
            problems.append(message.text)

    def on_request(request):
        if not request.url.startswith((origin, "blob:", "data:")):
            problems.append(f"asked for {request.url}")

    def on_error(error):
        problems.append(error.stack)

    return {"console": on_console, "request": on_request, "pageerror": on_error}


@pytest.fixture
def visit(chromium, usual_tab):
    """Opens pages, and fails the test if one logs an error or asks anything of another host."""
    pages, problems = [], []

    def open_page(url, offline_errors=False, size=(1366, 768), **options):
        page = chromium.new_page(**options) if options or pages else usual_tab
        page.set_viewport_size({"width": size[0], "height": size[1]})
        page.set_default_timeout(PATIENCE)
        listeners = watchers(problems, "/".join(url.split("/")[:3]), offline_errors)
        for listener in listeners.items():
            page.on(*listener)
        pages.append((page, listeners))
        page.goto(url)
        wait_until_idle(page)
        return page

    yield open_page
    for page, listeners in pages:
        for listener in listeners.items():
            page.remove_listener(*listener)
        if page is not usual_tab:
            page.close()
    if any(page is usual_tab for page, _ in pages):
        usual_tab.evaluate("localStorage.clear(); sessionStorage.clear()")
        usual_tab.goto("about:blank")
    assert not problems
