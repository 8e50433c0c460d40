"""What a teacher takes from the page to her class: an interactive figure, and her own lesson."""

import pytest
from harness import act, choose_from_menu, drawn, wait_until_idle
from playwright.sync_api import expect

from discsyn import Experiment, Scheme, Transition, interactive_figure

NASTY = '</title></script><img src=x onerror="document.title=1"> $title'
LESSON = f"""
title = '''{NASTY}'''
[[step]]
title = "A prediction"
text = '''Read [the paper](https://example.org/paper). {NASTY}'''
set = {{ isi = 100 }}
question = "What happens?"
options = ["Stronger.", {{ text = "Weaker.", when = "change < -5" }}]
answer = 2
"""


@pytest.fixture
def open_file(chromium):
    """Opens a file on a phone that has no network."""
    problems = []
    with chromium.new_context(
        offline=True, has_touch=True, viewport={"width": 390, "height": 800}
    ) as context:

        def opened(path):
            page = context.new_page()
            page.on("pageerror", lambda error: problems.append(error))
            page.on("console", lambda message: problems.append(message.text))
            page.on("request", lambda r: r.url == path.as_uri() or problems.append(r.url))
            page.goto(path.as_uri())
            page.locator("#traces .scatterlayer path").first.wait_for(state="attached")
            return page

        yield opened
    assert problems == []


def test_the_downloaded_figure_is_pythons_and_works_offline(page_at, open_file, tmp_path):
    page = page_at("protocol=pair&delay=-15&show_rates=1")
    on_explore = drawn(page)
    choose_from_menu(page, "share", "Download an interactive figure")
    page.get_by_label("The slider's setting").select_option("eta")
    page.get_by_label("A title").fill(NASTY)
    with page.expect_download() as download:
        page.get_by_role("button", name="Download", exact=True).click()
    download.value.save_as(path := tmp_path / download.value.suggested_filename)
    run = Experiment.of(protocol="pair", delay=-15)
    same = interactive_figure(run, "eta", title=NASTY, view={"show_rates": True})
    assert path.read_bytes() == same.encode() and path.stat().st_size <= 6e6

    figure = open_file(path)
    assert figure.title() == figure.inner_text("h1") == NASTY
    calcium = figure.evaluate("traces.data.find((trace) => trace.meta === 'ca').y")
    assert calcium == pytest.approx(on_explore["ca"]["y"], abs=0.02)
    shown = "document.getElementById('traces').layout.meta.deltaG"
    slider = figure.get_by_role("slider")
    slider.press("ArrowRight")
    assert figure.evaluate(shown) == pytest.approx(run.replace(eta=4.1).run().delta_g)
    slider.tap(position={"x": 2, "y": 18})
    expect(slider).to_have_attribute("aria-valuetext", "1")
    assert figure.evaluate(shown) == pytest.approx(run.replace(eta=1).run().delta_g)


def test_going_back_closes_the_figures_dialog(page_at):
    page = page_at("page=lessons")
    act(page, "click", "nav >> text=Explore")
    choose_from_menu(page, "share", "Download an interactive figure")
    expect(page.get_by_role("dialog")).to_be_visible()
    page.go_back()
    expect(page.get_by_role("dialog")).to_be_hidden()


def test_a_schemes_names_stay_text_in_a_figure(open_file, tmp_path):
    name = '<a href="https://example.org">low</a>'
    scheme = Scheme([1, 3], [1, 0], [Transition(0, 1, f=1)], [name, "high"])
    page = interactive_figure(Experiment(scheme=scheme), "isi", [20, 30], view={"single": True})
    (tmp_path / "a.html").write_text(page, encoding="utf-8")
    figure = open_file(tmp_path / "a.html")
    assert figure.locator("a").count() == 0
    assert figure.text_content("#traces").count(name) == 2


def test_a_lesson_goes_from_a_file_to_a_students_browser_and_outlasts_a_reload(
    page_at, visit, tmp_path
):
    (tmp_path / "mine.toml").write_text(LESSON)
    teacher = page_at("page=lessons", locale="en")  # a browser of her own
    with teacher.expect_file_chooser() as chooser:
        teacher.click("text=Open a lesson of your own")
    chooser.value.set_files(tmp_path / "mine.toml")
    expect(teacher.locator("#own-findings")).to_contain_text("agrees with the model")
    expect(teacher.locator("#own-heading h2")).to_be_in_viewport()
    teacher.click("text=Copy a link for students")
    link = teacher.inner_text("#own-link").partition(": ")[2]

    (tmp_path / "broken.toml").write_text(LESSON + "spiks = 3")
    with teacher.expect_file_chooser() as chooser:
        teacher.click("text=Open a lesson of your own")
    chooser.value.set_files(tmp_path / "broken.toml")
    expect(teacher.locator("#notice")).to_contain_text("spiks")
    expect(teacher.locator("#own-lesson")).to_be_hidden()

    student = visit(link)
    expect(student.get_by_role("link", name="the paper")).to_have_attribute(
        "href", "https://example.org/paper"
    )
    assert student.inner_text("#lesson").count(NASTY) == 2
    choose_from_menu(student, "share", "Download an interactive figure")
    expect(student.locator("#notice")).to_contain_text("prediction first")
    act(student, "click", "text=Weaker.")
    student.reload()
    wait_until_idle(student)
    expect(student.locator("#lesson-task")).to_contain_text("✓ Right")

    # As from a frame, whose storage is its own.
    full_page = visit(student.evaluate("discsyn.embed.fullPage()"))
    expect(full_page.locator("#lesson-task")).to_contain_text("✓ Right")
