"""A seeded user who operates whatever is on the page, without waiting for it."""

import base64
import json
import random
import urllib.request

import numpy as np
import pytest
from harness import PATIENCE, slide, wait_until_idle
from playwright.sync_api import Error
from playwright.sync_api import TimeoutError as Vanished

ELSEWHERE = {
    "page=curves&points=6": 25,
    "page=stages": 35,
    "page=classics": 15,
    "page=lessons": 50,
    "page=spikes": 35,
    "page=measurements": 35,
    "page=synchrony": 20,
    "page=model": 15,
}
ACTIONS = [("", 50), *(pytest.param(*each, marks=pytest.mark.slow) for each in ELSEWHERE.items())]
TEXTS = ["1", "2.5", "7", "12", "-3", "0", "", "abc", "1e9", "3, 40"]
OPERABLE = (
    "main :is([role=slider], [role=switch], select, textarea, button[data-event], #play, summary,"
    " input:not([role], [type=hidden], [type=checkbox])):not(:disabled)"
)


def operate(page, choose):
    found = page.evaluate_handle(
        "([selector, pick]) => { const all = [...document.querySelectorAll(selector)]"
        ".filter(e => e.checkVisibility()); return all[Math.floor(pick * all.length)] }",
        [OPERABLE, choose.random()],
    ).as_element()
    if found is None:
        return
    tag, role, slider = found.evaluate(
        "e => [e.tagName, e.role ?? e.type, e.closest('[id^=slider-]')?.id]"
    )
    if slider:
        slide(page, slider.removeprefix("slider-"), 0.6 * choose.random())
        page.mouse.up()
    elif tag == "SELECT":
        found.select_option(index=choose.randrange(found.evaluate("e => e.length")))
    elif tag in ("BUTTON", "SUMMARY") or role in ("switch", "radio"):
        found.press("Space")
    else:
        found.fill(choose.choice(TEXTS))
        found.press("Enter")


def assert_drawn(page, graph, figure):
    shown = page.evaluate(
        "id => document.getElementById(id).data.map(t => [...(t.y ?? [])])", graph
    )
    for trace, values in zip(figure["data"], shown, strict=True):
        if isinstance(trace.get("y"), dict):
            expected = np.frombuffer(base64.b64decode(trace["y"]["bdata"]), "f4")
            assert np.array_equal(expected, values, equal_nan=True), graph


def assert_up_to_date(page, server):
    """Every figure on the page is what the server draws for the address bar, asked afresh."""

    def post(path, body):
        request = urllib.request.Request(
            server.url + path, json.dumps(body).encode(), {"Content-Type": "application/json"}
        )
        return json.loads(urllib.request.urlopen(request).read().splitlines()[-1])

    page.wait_for_timeout(500)  # a paste box's pause
    wait_until_idle(page)
    workspace = page.evaluate("discsyn.session.workspace")
    files = page.evaluate("discsyn.files.contents(['pre', 'post', 'measured'])")
    fresh = post("api/view", workspace)
    assert page.url.split("#")[1] == fresh["link"]
    for name, task in fresh["tasks"].items():
        if task["when"] == "on_request":
            continue
        patch = task["patch"] or post(f"api/work/{name}", workspace | {"files": files}).get(
            "patch", {}
        )
        for graph, figure in patch.get("figures", {}).items():
            if page.locator(f"#{graph}").is_visible():
                assert_drawn(page, graph, figure)
    for name, value in fresh["controls"]["values"].items():
        box = page.locator(f"#shell .control.number:not(:has(.error)) #input-{name}")
        if box.count() and value is None:
            assert box.input_value() == "", name
        elif box.count():
            assert float(box.input_value()) == pytest.approx(value, rel=1e-5), name


@pytest.mark.parametrize(("link", "actions"), ACTIONS)
def test_random_use_leaves_no_error_and_no_stale_plot(page_at, server, link, actions):
    page, choose = page_at(link), random.Random(link)
    home = page.get_attribute("#shell", "data-page")
    if home == "measurements":
        page.click("text=Try a synthetic example")
    for count in range(1, actions + 1):
        page.set_default_timeout(1500)
        try:
            operate(page, choose)
        except (Vanished, Error) as error:  # the page may have moved on under the user's hand
            assert isinstance(error, Vanished) or "not attached" in str(error)
            page.mouse.up()
        page.set_default_timeout(PATIENCE)
        if count % 25 == 0 or count == actions:
            assert_up_to_date(page, server)
        if home != "lessons" and page.get_attribute("#shell", "data-page") != home:
            page.evaluate(
                "page => discsyn.session.send({ do: 'set', name: 'page', with: page })", home
            )
