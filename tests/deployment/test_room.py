"""`--room`, as a real server on loopback, and the addresses that it gives out."""

import dataclasses
import http.client
import io
import json
import socket
from types import SimpleNamespace

import pytest
import zxingcpp
from harness import ROOT, choose_from_menu, local_room, wait_until_idle
from PIL import Image
from playwright.sync_api import expect

from components import Config, create_app, serve
from components.serve_room import announcement
from components.server import room as rooms

ADDRESS = "http://192.168.7.20:8050/abc234/"


@pytest.fixture(scope="module")
def room():
    with local_room() as started:
        yield started


@pytest.fixture
def adapters(monkeypatch):
    """A laptop with a virtual machine's network beside the wireless one."""
    listed = ["127.0.0.1", "169.254.3.3", ("fe80::1", 0, 2), "192.168.56.1", "192.168.7.20"]
    found = [SimpleNamespace(ips=[SimpleNamespace(ip=ip)]) for ip in listed]
    monkeypatch.setattr(rooms.ifaddr, "get_adapters", lambda: found)
    monkeypatch.setattr(rooms, "_routed_from", lambda: "192.168.7.20")
    return found


def ask(server, path, body=None):
    connection = http.client.HTTPConnection("127.0.0.1", server.port, timeout=60)
    headers = {"Content-Type": "application/json"}
    connection.request("POST" if body else "GET", path, body and json.dumps(body), headers)
    return connection.getresponse()


def test_nothing_is_served_without_the_code(room):
    own = ["", "healthz", "api/room", "assets/core.js", "_dash-layout", "_favicon.ico"]
    for start in ("/", "/abc235/", "/abc2345/", "/abc23/"):
        for reply in (
            *(ask(room, start + path) for path in own),
            ask(room, f"{start}api/view", {"a": 1}),
        ):
            assert (reply.status, reply.read().decode()) == (404, rooms.WRONG_ADDRESS)
    assert [ask(room, room.prefix + path).status for path in own] == [200] * len(own)
    assert ask(room, "/abc234").getheader("Location") == room.url


def test_stalled_uploads_and_a_fit_hold_up_nobody_and_hanging_up_ends_the_fit(room):
    stalled = [socket.create_connection(("127.0.0.1", room.port)) for _ in range(150)]
    for each in stalled:
        each.sendall(b"POST /abc234/api/view HTTP/1.1\r\nContent-Length: 9999\r\n\r\n{")
    pressed = {
        "settings": {"page": "measurements", "study": "ca1_slices"},
        "events": [{"do": "fit"}],
    }
    fitting = json.load(ask(room, "/abc234/api/view", pressed))
    with ask(room, "/abc234/api/work/fit", fitting) as fit:
        for _ in range(7):  # the log names only work that has lasted a second
            assert "progress" in json.loads(fit.readline())
        assert b"LTD" in ask(room, "/abc234/api/view", {"settings": {"isi": 100}}).read()
        curve = ask(room, "/abc234/api/work/curve", {"settings": {"page": "curves"}})
        assert "patch" in json.loads(curve.readlines()[-1])
    for each in stalled:
        each.close()
    while "fit " not in room.log:
        ask(room, "/abc234/healthz").read()
    assert "fit was cancelled" in room.log


def test_the_teachers_page_shows_the_address_and_her_links_use_it(room, visit, adapters, tmp_path):
    config = Config(host="0.0.0.0", url_prefix="abc234", warm=False, cache_dir=str(tmp_path))
    laptop = create_app(config, rooms.Room(config)).server.test_client()
    page = visit(f"{room.url}#v=1&page=lessons", permissions=["clipboard-read"])
    expect(page.locator("#room-problem")).to_contain_text("No other device")

    page.route("**/api/room", lambda route: route.fulfill(json=laptop.get("/abc234/api/room").json))
    page.evaluate("dispatchEvent(new Event('focus'))")  # the laptop has joined a network
    expect(page.locator("#room-address")).to_have_text(ADDRESS)
    page.click("text=Full screen")
    page.wait_for_function("() => document.fullscreenElement")
    scanned = [
        code.text for code in zxingcpp.read_barcodes(Image.open(io.BytesIO(page.screenshot())))
    ]
    assert scanned == [ADDRESS]
    page.evaluate("document.exitFullscreen()")

    page.click("text=Make a class's link")
    expect(page.locator("#class-link")).to_contain_text(f"{ADDRESS}#v=1&lesson=unknown-bottles")
    wait_until_idle(page)
    choose_from_menu(page, "share", "Copy link")
    assert page.evaluate("navigator.clipboard.readText()") == f"{ADDRESS}#v=1&page=lessons"

    other = laptop.get("/abc234/api/room", base_url="http://192.168.56.1:8050").json
    assert other["address"] == "http://192.168.56.1:8050/abc234/"


def test_what_the_command_says(adapters):
    config = Config(host="0.0.0.0", url_prefix="abc234")
    said = announcement(rooms.Room(config), "abc234")
    assert f"Your students open:\n\n    {ADDRESS}" in said
    assert said.count("192.168.56.1") == 1 and "169.254" not in said
    assert all(words in said for words in ("Who can reach", "firewall", "keep devices apart"))
    alone = announcement(rooms.Room(dataclasses.replace(config, host="127.0.0.1")), "abc234")
    assert "Only this computer" in alone and "192.168" not in alone
    del adapters[1:]
    assert "on no network" in announcement(rooms.Room(config), "abc234")


def test_only_a_room_leaves_loopback_and_each_has_its_own_code(monkeypatch):
    served = []
    monkeypatch.setattr(serve, "_prepare", lambda config: None)
    monkeypatch.setattr(serve, "_serve", served.append)
    monkeypatch.setattr(serve, "serve_room", lambda config, code: served.append(config))
    for flags in ([], ["--room"], ["--room"], ["--room", "--host", "10.0.0.7"]):
        assert serve.main(flags) == 0
    assert [each.host for each in served] == ["127.0.0.1", "0.0.0.0", "0.0.0.0", "10.0.0.7"]
    assert [len(each.url_prefix) for each in served] == [1, 8, 8, 8]
    assert len({each.url_prefix for each in served}) == 4
    assert serve.main(["--room", "a/b"]) == 2


def test_compose_never_pulls_the_image():
    service = (ROOT / "compose.yaml").read_text().partition("  redis:")[0]
    assert "    pull_policy: never" in service
