"""A class: handing in answers, marking them, and the page inside a course page's frame."""

import csv
import sys

import pytest
from harness import act, choose_from_menu, free_port, local_server, running, wait_until_idle
from playwright.sync_api import expect

DENY_STORAGE = """for (const name of ["localStorage", "sessionStorage"])
  Object.defineProperty(window, name, { get() { throw new DOMException("", "SecurityError"); } });
"""


def test_a_name_typed_just_before_the_download_reaches_the_teachers_sheet(page_at, tmp_path):
    page = page_at("lesson=4-timing&step=1")
    act(page, "click", "text=Nothing, like each spike alone.")
    expect(page.locator("#lesson")).to_contain_text("Right about real synapses; this model differs")
    act(page, "click", "nav >> text=Lessons")
    page.fill("#input-student", "<b>Zoë</b> / 7")
    with page.expect_download() as download:
        page.click("text=Download my answers")
    assert download.value.suggested_filename == "discsyn-answers-b-Zoë-b-7.csv"
    files = [tmp_path / name for name in ("a.csv", "a again.csv", "<i>photo.png")]
    download.value.save_as(files[0])
    download.value.save_as(files[1])
    files[2].write_bytes(b"\x89PNG\0" * 200_000)

    with page.expect_file_chooser() as chooser:
        page.click("#marking >> text=Choose files")
    chooser.value.set_files(files)
    expect(page.locator("#class-count")).to_have_text("Answers from 1 student.")
    expect(page.locator("#class-problems li")).to_contain_text(["<i>photo.png", "duplicate"])
    expect(page.locator(".bar", has_text="about real synapses").locator("b")).to_have_text("1")
    expect(page.locator("#class-charts")).not_to_contain_text("Zoë")
    with page.expect_download() as download:
        page.click("#class-sheet")
    (row,) = csv.DictReader(download.value.path().read_text("utf-8-sig").splitlines())
    assert (row["student"], row["right about real synapses"], row["wrong"]) == (
        "<b>Zoë</b> / 7",
        "1",
        "0",
    )


@pytest.mark.slow
def test_a_listed_origin_frames_the_page_even_without_storage(chromium, visit, tmp_path):
    port = free_port()
    course = [sys.executable, "-m", "http.server", "--bind", "127.0.0.1", str(port)]
    with (
        local_server(embed_from=f"https://lms.example.org, http://localhost:{port}") as server,
        running(course, port, health=None, cwd=tmp_path),
    ):
        teacher = visit(f"{server.url}#v=1&isi=100")
        choose_from_menu(teacher, "share", "Embed")
        expect(teacher.locator("#embed-code")).to_contain_text("embed=1")
        (tmp_path / "index.html").write_text(teacher.inner_text("#embed-code"))

        page, errors = chromium.new_page(viewport={"width": 816, "height": 620}), []
        page.on("pageerror", errors.append)
        page.add_init_script(DENY_STORAGE)
        page.goto(f"http://localhost:{port}/")
        frame, entries = page.frames[1], page.evaluate("history.length")
        expect(frame.locator("#headline")).to_have_text("LTD: −11%")
        expect(frame.locator("#shell > header")).to_be_hidden()
        for part in ("#headline", "#traces", "#control-isi", "#control-eta"):
            expect(frame.locator(part)).to_be_in_viewport(ratio=0.99)
        frame.fill("#input-isi", "20")
        expect(frame.locator("#headline")).to_have_text("LTP: +76%")
        with page.expect_response(lambda each: each.url.endswith("/frames") and each.status == 200):
            frame.press("#slider-eta [role=slider]", "ArrowLeft")
        wait_until_idle(frame)
        assert (page.evaluate("history.length"), errors) == (entries, [])

        with page.expect_console_message(lambda message: "frame-ancestors" in message.text):
            page.goto(f"http://127.0.0.1:{port}/")  # the same site under a name that is not listed
        page.close()


@pytest.mark.slow
def test_answers_given_in_a_frame_reach_the_full_page(chromium, tmp_path):
    port = free_port()
    course = [sys.executable, "-m", "http.server", "--bind", "127.0.0.1", str(port)]
    with (
        local_server(embed_from=f"http://localhost:{port}") as server,
        running(course, port, health=None, cwd=tmp_path),
        chromium.new_context() as context,
    ):
        address = f"{server.url}#v=1&lesson=4-timing&step=1&embed=1"
        (tmp_path / "index.html").write_text(f'<iframe src="{address}" width=900 height=650>')
        page = context.new_page()
        page.add_init_script(DENY_STORAGE)  # as good as partitioned, whatever the browser's flags
        page.goto(f"http://localhost:{port}/")
        frame = page.frames[1]
        act(frame, "click", "text=Nothing, like each spike alone.")
        with context.expect_page() as opened:
            frame.click("#full-page")
        full = opened.value
        expect(full.locator("#lesson")).to_contain_text("Right about real")
        wait_until_idle(full)
        assert "answers" not in full.url
        full.reload()
        expect(full.locator("#lesson")).to_contain_text("Right about real")
