"""Drags that are drawn from frames fetched ahead, on a slow network or none."""

import math
import random
import re

import pytest
from harness import act, drawn, grab, local_server, release, slide, type_into, wait_until_idle
from playwright.sync_api import expect

from components.state.sharing import from_link
from components.state.workspace import Workspace
from discsyn.display import wording

# Requests take a seeded time each way, or wait at a gate. Each drawing of the traces is noted.
NETWORK = """([least, most]) => {
  const { post } = discsyn, { draw } = discsyn.figures;
  let seed = 1;
  const random = () => (seed = (seed * 16807) % 2147483647) / 2147483647;
  const travel = () => new Promise((done) => setTimeout(done, least + (most - least) * random()));
  window.net = { asked: [], open: 0, drawings: [], isShed: false };
  discsyn.post = async (path, body, signal) => {
    body = structuredClone(body);
    net.asked.push(path === "frames" ? (body.now ? "own" : "strip") : path);
    if (net.isShed && net.asked.at(-1) === "strip") return new Response(null, { status: 204 });
    net.open++;
    await net.gate;
    await travel();
    const response = await post(path, body, signal).finally(travel);
    if (path === "frames" && !body.now) net.lacksStrip = response.status === 204;
    const text = response.status === 204 ? null : await response.text();
    setTimeout(() => net.open--, 20);
    return new Response(text, response);
  };
  discsyn.figures.draw = (id, figure) => {
    draw(id, figure);
    if (id !== "traces") return;
    net.deltaG = figure.layout.meta.delta_g;
    queueMicrotask(() => net.drawings.push({
      deltaG: net.deltaG,
      headline: headline.textContent,
      words: document.getElementById("protocol-words").textContent,
      title: document.getElementById("figure-title").textContent,
    }));
  };
  net.close = () => (net.gate = new Promise((open) => (net.reopen = open)));
}"""


@pytest.fixture(scope="module")
def server():
    """With a cache of its own, or it would shed its strips for the other tests' requests."""
    with local_server() as running:
        yield running


@pytest.fixture
def slow_page(page_at):
    def opened(link="", delays=(0, 0), **options):
        page = page_at(link, **options)
        page.evaluate(NETWORK, delays)
        return page

    return opened


def thumb(page, name):
    return page.locator(f"#slider-{name} [role=slider]")


def value_of(page, name):
    return float(thumb(page, name).get_attribute("aria-valuenow"))


def wait_for_frames(page):
    page.wait_for_function("() => net.asked.includes('strip')")
    page.evaluate(
        """async () => {
          for (let quiet = 0; quiet < 12; quiet = net.open || net.lacksStrip ? 0 : quiet + 1) {
            await new Promise((done) => setTimeout(done, 50));
          }
        }"""
    )


def delta_g(**settings):
    return Workspace().change(settings).subject.run().delta_g


def expect_drawn(page, change):
    page.wait_for_function("change => Math.abs(net.deltaG - change) < 1e-6", arg=change)


def test_a_hovered_slider_can_be_dragged_with_the_network_stopped(slow_page):
    page = slow_page()
    thumb(page, "isi").hover()
    wait_for_frames(page)
    page.evaluate("void net.close()")
    slide(page, "isi", 0.5, 0.4, 0.3, 0.2)
    drawings = page.evaluate("net.drawings")
    assert len({drawing["words"] for drawing in drawings}) >= 4
    for drawing in drawings:
        hertz = float(re.search(r"at ([\d.]+) Hz", drawing["words"])[1])
        assert drawing["deltaG"] == pytest.approx(delta_g(isi=1000 / hertz), abs=0.01)
    page.evaluate("net.reopen()")
    isi = value_of(page, "isi")
    expect_drawn(page, delta_g(isi=isi))
    expect(page).to_have_url(re.compile(f"#v=1&isi={isi:g}$"))  # while the thumb is still held
    release(page)
    assert drawn(page) == drawn(slow_page(f"isi={isi}")), "the last figure has all its digits"


def test_a_drag_that_rests_on_the_way_is_one_entry_in_the_history(slow_page):
    page = slow_page("eta=3")
    left, width, y = grab(page, "isi")
    for fraction in (0.3, 0.4):
        before = page.url
        page.mouse.move(left + fraction * width, y)
        expect(page).not_to_have_url(before)
    page.mouse.move(left + 0.5 * width, y)
    release(page)
    act(page, "go_back")
    assert page.url.endswith("#v=1&eta=3")


def test_arrow_keys_are_answered_from_the_page(slow_page):
    page = slow_page()
    thumb(page, "eta").focus()
    wait_for_frames(page)
    page.evaluate("void net.close()")
    for _ in range(2):
        page.keyboard.press("ArrowLeft")
    expect_drawn(page, delta_g(eta=3.8))
    act(page, "evaluate", "net.reopen()")
    assert page.url.endswith("eta=3.8")


@pytest.mark.slow
def test_touch_is_answered_from_the_page(slow_page):
    page = slow_page(has_touch=True)
    box, screen = thumb(page, "a_over_b").bounding_box(), page.context.new_cdp_session(page)

    def touch(kind, *places):
        points = [{"x": box["x"] + 8 + place, "y": box["y"] + 8} for place in places]
        screen.send("Input.dispatchTouchEvent", {"type": kind, "touchPoints": points})

    touch("touchStart", 0)
    wait_for_frames(page)
    page.evaluate("void net.close()")
    for place in (40, 80, 120):
        touch("touchMove", place)
    page.wait_for_function("change => net.deltaG < change", arg=delta_g(a_over_b=1.5))
    touch("touchEnd")
    act(page, "evaluate", "net.reopen()")
    expect_drawn(page, delta_g(a_over_b=value_of(page, "a_over_b")))


@pytest.mark.parametrize(
    "change",
    [
        "{ do: 'set', name: 'eta', with: 2 }",
        pytest.param("{ do: 'set', name: 'zoom', with: [0, 50] }", marks=pytest.mark.slow),
        pytest.param("{ do: 'pin' }", marks=pytest.mark.slow),
    ],
)
@pytest.mark.parametrize("is_answered", [True, False])
def test_no_frame_outlives_another_change(slow_page, change, is_answered):
    page = slow_page()
    thumb(page, "isi").hover()
    wait_for_frames(page)
    page.evaluate("net.isShed = true")
    if is_answered:
        act(page, "evaluate", f"discsyn.session.send({change})")
    page.evaluate("() => { net.close(); net.drawings = []; }")
    if not is_answered:
        page.evaluate(f"discsyn.session.send({change})")
    slide(page, "isi", 0.5, 0.3)
    assert page.evaluate("net.drawings") == []
    page.evaluate("net.reopen()")
    release(page)
    assert page.evaluate("net.drawings") != []


@pytest.mark.slow
def test_a_busy_server_is_asked_no_more_once_the_slider_is_left(slow_page):
    page = slow_page()
    page.evaluate("net.isShed = true")
    slide(page, "isi", 0.3)
    expect_drawn(page, delta_g(isi=value_of(page, "isi")))
    release(page)
    page.mouse.move(700, 300)
    page.evaluate("net.asked = []")
    page.wait_for_timeout(2500)
    assert page.evaluate("net.asked") == []


@pytest.mark.slow
def test_a_challenge_is_not_solved_by_the_frames_on_the_way(slow_page):
    page = slow_page("lesson=2-frequency&step=3")
    start = value_of(page, "isi")
    thumb(page, "isi").hover()
    wait_for_frames(page)
    slide(page, "isi", *(step / 20 for step in range(20, 0, -1)))
    release(page)
    assert start != value_of(page, "isi")
    assert page.evaluate("discsyn.session.workspace.local.answers") == {}
    left, width, y = grab(page, "isi")
    page.mouse.move(left + width * math.log10(92) / 3, y, steps=5)
    release(page)
    assert list(page.evaluate("discsyn.session.workspace.local.answers")) == ["2-frequency/3"]


def change_something(page, choose):
    """Without waiting for the answer."""
    kind = choose.choice(["switch", "number", "zoom", "page"])
    if kind == "switch":
        page.press(f"#input-block_{choose.choice(['kinase', 'phosphatase'])}", "Space")
    elif kind == "number":
        page.fill("#input-eta", str(choose.choice([2, 3, 5])))
        page.press("#input-eta", "Enter")
    elif kind == "zoom":
        page.evaluate(
            "zoom => discsyn.session.send({ do: 'set', name: 'zoom', with: zoom })",
            choose.choice([[], [0, 80]]),
        )
    else:
        page.click("[data-opens=stages]")
        act(page, "click", "[data-opens=explore]")


@pytest.mark.parametrize(
    ("seed", "drags"),
    [(1, 4), *(pytest.param(seed, 8, marks=pytest.mark.slow) for seed in (2, 3))],
)
def test_random_drags_on_a_jittery_network_end_on_the_library_s_run(slow_page, seed, drags):
    page, choose = slow_page("show_curve=1" if seed == 3 else "", (10, 120)), random.Random(seed)
    for _ in range(drags):
        name = choose.choice(["isi", "gap", "a_over_b", "eta"])
        if page.get_attribute(f"#control-{name}", "data-idle") == "true":  # the controls will shift
            act(page, "press", f"#slider-{name} [role=slider]", "ArrowRight")
        thumb(page, name).hover()
        page.wait_for_timeout(choose.choice([0, 600]))
        slide(page, name, *(choose.uniform(0.1, 0.8) for _ in range(4)))
        page.wait_for_timeout(choose.choice([0, 40, 400]))
        page.mouse.up()
        if choose.random() < 0.6:
            change_something(page, choose)
        if choose.random() < 0.5:
            wait_until_idle(page)
            check_last_frame(page)
    type_into(page, "eta", 4.5)
    slide(page, "a_over_b", 0.6, 0.2)
    release(page)
    check_last_frame(page)
    for drawing in page.evaluate("net.drawings"):
        assert drawing["headline"] == wording.headline(drawing["deltaG"])
        assert drawing["title"].startswith(drawing["words"].split(",")[0])


def check_last_frame(page):
    workspace = Workspace().change(from_link(page.url.split("#")[1]))
    for name in ("a_over_b", "eta"):
        assert value_of(page, name) == workspace[name]
    change = workspace.subject.run().delta_g
    assert page.evaluate("net.deltaG") == pytest.approx(change, abs=1e-6)
    assert page.evaluate("traces.layout.meta.delta_g") == pytest.approx(change, abs=1e-6)


def test_play_straight_after_an_arrow_key_plays(slow_page):
    page = slow_page()
    thumb(page, "eta").focus()
    wait_for_frames(page)
    page.keyboard.press("ArrowLeft")
    page.evaluate("void net.close()")
    page.click("#play")
    page.evaluate("net.reopen()")
    expect(page.locator("#play")).to_contain_text("Pause")


def test_a_drag_is_not_lost_if_a_proxy_says_too_many_requests(slow_page):
    page = slow_page()
    thumb(page, "eta").focus()
    wait_for_frames(page)
    page.evaluate(
        """() => {
          const { fetch } = window;
          window.fetch = (url, options) => {
            if (!url.endsWith("view")) return fetch(url, options);
            window.fetch = fetch;
            return new Response("", { status: 429 });
          };
        }"""
    )
    page.keyboard.press("ArrowLeft")
    page.wait_for_url(re.compile("eta=3"))
