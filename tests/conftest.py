import pytest
from harness import launch_chromium, wait_until_idle
from hypothesis import settings
from playwright.sync_api import sync_playwright

settings.register_profile("seeded", derandomize=True, deadline=None, database=None, max_examples=60)
settings.load_profile("seeded")


@pytest.fixture(scope="module")
def chromium():
    with sync_playwright() as playwright:
        yield launch_chromium(playwright)


@pytest.fixture
def visit(chromium):
    """Opens pages, and fails the test if one logs an error or asks anything of another host."""
    contexts, problems = [], []

    def open_page(url, offline_errors=False, size=(1366, 768), **options):
        context = chromium.new_context(viewport={"width": size[0], "height": size[1]}, **options)
        contexts.append(context)
        page, origin = context.new_page(), "/".join(url.split("/")[:3])
        page.set_default_timeout(30_000)

        def on_console(message):
            if message.type == "error" and not (offline_errors and "net::" in message.text):
                problems.append(message.text)

        def on_request(request):
            if not request.url.startswith((origin, "blob:", "data:")):
                problems.append(f"asked for {request.url}")

        page.on("console", on_console)
        page.on("request", on_request)
        page.on("pageerror", lambda error: problems.append(error.stack))
        page.goto(url)
        wait_until_idle(page)
        return page

    yield open_page
    for context in contexts:
        context.close()
    assert not problems
