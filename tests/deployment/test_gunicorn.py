"""Real gunicorn, Redis and nginx, all on loopback."""

import json
import os
import signal
import subprocess
import sys
import urllib.request
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack

import psutil
import pytest
import redis
from harness import (
    GUNICORN,
    ROOT,
    choose_from_menu,
    free_port,
    layout,
    local_server,
    running,
    type_into,
    upload,
    wait_until_idle,
)
from playwright.sync_api import expect
from programs import need

from discsyn import Experiment


def post(server, route, settings):
    body = json.dumps({"settings": settings}).encode()
    request = urllib.request.Request(
        f"{server.url}api/{route}", body, {"Content-Type": "application/json"}
    )
    return urllib.request.urlopen(request, timeout=60)


def answers_right(server, isi):
    patch = json.load(post(server, "view", {"isi": isi}))["tasks"]["traces"]["patch"]
    drawn = patch["figures"]["traces"]["layout"]["meta"]["delta_g"]
    return drawn == pytest.approx(Experiment(isi=isi).run().delta_g)


@pytest.fixture(scope="module")
def server():
    with local_server(GUNICORN, workers=2, url_prefix="/discsyn/", log_level="debug") as started:
        yield started


def test_thirty_identical_cold_requests_compute_once(server):
    def curve(_):
        for _ in range(2000):
            last = json.loads(post(server, "work/curve", {"page": "curves"}).readlines()[-1])
            if "busy" not in last:
                return last["patch"]["csv"]

    logged = len(server.log)
    with ThreadPoolExecutor(30) as students:
        assert all(students.map(lambda _: answers_right(server, 33.3), range(30)))
        (only,) = set(students.map(curve, range(30)))
    assert only.startswith('"Frequency')
    assert [server.log[logged:].count(f"computing {task}") for task in ("traces", "curve")] == [
        1,
        1,
    ]


@pytest.mark.slow
def test_killing_the_workers_in_mid_request_loses_nothing(server, visit):
    page = visit(f"{server.url}#v=1&page=curves&curve=map&points=5&a_over_b=2", offline_errors=True)
    page.fill("#input-points", "50")
    expect(page.locator("#task-curve progress")).to_be_visible()
    for worker in psutil.Process(server.process.pid).children():
        os.kill(worker.pid, signal.SIGKILL)
    wait_until_idle(page)
    assert page.evaluate("document.getElementById('curve').data[0].z.length") == 50
    assert page.url.endswith("points=50&a_over_b=2")
    assert server.log.count("SIGKILL") == 2


def test_behind_nginx_under_a_sub_path(server, visit, tmp_path):
    need("nginx", "nginx-light")
    port = free_port()
    location = (ROOT / "deploy/nginx.conf").read_text().replace(":8050", f":{server.port}")
    folders = " ".join(
        f"{kind}_temp_path {tmp_path}/{kind};"
        for kind in ("client_body", "proxy", "fastcgi", "uwsgi", "scgi")
    )
    (tmp_path / "nginx.conf").write_text(
        f"daemon off; master_process off; pid {tmp_path}/pid; events {{}}\n"
        f"http {{ access_log off; {folders} server {{ listen 127.0.0.1:{port};\n{location} }} }}"
    )
    with running(
        ["nginx", "-e", "stderr", "-c", tmp_path / "nginx.conf"], port, "/discsyn/"
    ) as proxy:
        page = visit(proxy.url)
        type_into(page, "isi", 100)
        assert page.url == f"{proxy.url}#v=1&isi=100"
        assert layout(visit(page.url))["meta"]["delta_g"] == pytest.approx(-0.11258, abs=1e-3)

        with page.expect_response(lambda each: each.url.endswith("/frames") and each.status == 200):
            page.hover("#slider-eta [role=slider]")

        choose_from_menu(page, "more", "Your spike trains")
        (tmp_path / "large.txt").write_text(
            "# padding\n" * 150_000 + "0\n50\n"
        )  # over nginx's 1 MB
        upload(page, "pre", tmp_path / "large.txt")
        expect(page.locator("#read-pre")).to_contain_text("2 spikes")

        with post(proxy, "work/curve", {"page": "curves", "curve": "map", "points": 100}) as stream:
            assert json.loads(stream.readline())["progress"] < 0.5, "progress must not be held back"


def test_two_servers_share_a_redis_and_outlive_it(tmp_path):
    need("redis-server", "redis-server")
    port = free_port()
    command = ["redis-server", "--bind", "127.0.0.1", "--port", str(port), "--save", ""]
    settings = {
        "redis_url": f"redis://127.0.0.1:{port}",
        "workers": 1,
        "cache_mb": 1,
        "log_level": "debug",
    }
    with ExitStack() as servers:
        first, second = (
            servers.enter_context(local_server(GUNICORN, **settings)) for _ in range(2)
        )
        with running(command, port, health=None, cwd=tmp_path):
            assert answers_right(first, 41)
            assert answers_right(second, 41)
            assert (first.log.count("computing"), second.log.count("computing")) == (1, 0)

            store = redis.Redis("127.0.0.1", port)
            (key,) = store.keys("discsyn:*")
            assert store.ttl(key) > 0
            store.set(key, store.get(key).replace(b'"delta_g":0', b'"delta_g":9'))
            assert answers_right(second, 41)
            assert all(answers_right((first, second)[isi % 2], isi) for isi in range(50, 120))
            assert 900_000 < sum(map(store.strlen, store.keys("discsyn:*"))) <= 1_000_000
        assert answers_right(first, 41)
        assert answers_right(first, 42)
        assert "computed afresh" in first.log


def test_a_busy_port_gets_a_clear_message(server):
    command = [sys.executable, "app.py", "--port", str(server.port)]
    failed = subprocess.run(command, cwd=ROOT, capture_output=True, text=True, timeout=120)
    assert failed.returncode == 2
    assert f"Port {server.port} is already in use" in failed.stderr


def test_a_reload_under_requests_replaces_the_workers_and_loses_none():
    with local_server(GUNICORN, workers=1) as server:
        master = psutil.Process(server.process.pid)
        (before,) = master.children()
        with ThreadPoolExecutor(3) as students:
            answers = [students.submit(answers_right, server, isi) for isi in range(20, 80)]
            answers[5].result()
            master.send_signal(signal.SIGHUP)
            assert all(answer.result() for answer in answers)
        before.wait(60)
        assert answers_right(server, 81)
        assert server.process.poll() is None
        assert "ERROR" not in server.log
