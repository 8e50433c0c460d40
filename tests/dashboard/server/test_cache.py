"""Trouble with the cache may cost time, but the answer stays right."""

import errno
import logging
import shutil

import pytest

from components import tasks
from components.lessons import Catalog
from components.server import cache, warm
from components.server.scheduler import Jobs
from discsyn import Experiment


@pytest.fixture
def computed(caplog):
    caplog.set_level(logging.DEBUG, "discsyn")
    return lambda: caplog.text.count("computing ")


def right_answer(tab, isi):
    tab.set("isi", isi)
    return tab.delta_g == pytest.approx(Experiment(isi=isi).run().delta_g)


def test_workers_share_results_until_an_upgrade(open_tab, computed, monkeypatch):
    first, second = open_tab(log_level="debug"), open_tab(log_level="debug")
    assert right_answer(first, 25)
    second.set("delay", 17)  # which a burst ignores
    assert right_answer(second, 25)
    assert computed() == 2  # the default, and ISI 25
    monkeypatch.setattr(tasks, "VERSION", "the next release")
    assert right_answer(second, 25)
    assert computed() == 3


@pytest.mark.parametrize("workers", [2, 64])
def test_the_folder_is_private_and_bounded_in_bytes(open_tab, tmp_path, workers):
    tabs = [open_tab(cache_mb=1, workers=workers) for _ in range(2)]
    sizes = []
    for isi in range(20, 120):
        tabs[isi % 2].set("isi", isi)
        sizes.append(sum(path.stat().st_size for path in tmp_path.glob("cache/patches/*")))
    assert 600_000 < max(sizes) <= 1_000_000
    assert (tmp_path / "cache").stat().st_mode & 0o077 == 0


@pytest.mark.parametrize(
    "damage", [lambda b: b[:-9], lambda b: b"", lambda b: b.replace(b'"delta_g":0', b'"delta_g":9')]
)
def test_a_damaged_entry(tab, tmp_path, damage):
    tab.set("isi", 25)
    (entry,) = tmp_path.glob("cache/patches/*")
    whole = entry.read_bytes()
    entry.write_bytes(damage(whole))
    assert right_answer(tab, 25)
    assert entry.read_bytes() == whole


def test_a_full_disk(tab, tmp_path, monkeypatch, caplog):
    def full(written, target):
        raise OSError(errno.ENOSPC, "No space left on device")

    monkeypatch.setattr("os.replace", full)
    assert right_answer(tab, 25)
    assert right_answer(tab, 26)
    assert caplog.text.count("No space left") == 1
    assert not list(tmp_path.glob("cache/patches/*"))


def test_a_folder_that_vanishes_comes_back(tab, tmp_path, monkeypatch):
    monkeypatch.setattr(cache, "RETRY_AFTER", 0)
    tab.set("isi", 25)
    shutil.rmtree(tmp_path / "cache")
    assert right_answer(tab, 26)
    assert right_answer(tab, 27)
    assert list(tmp_path.glob("cache/patches/*"))


def test_a_folder_that_cannot_be_made(open_tab, tmp_path):
    (tmp_path / "file").touch()
    tab = open_tab(cache_dir=str(tmp_path / "file" / "cache"))
    assert right_answer(tab, 25)
    assert "patch" in tab.work("context")


def test_a_default_folder_that_others_can_write_is_not_trusted(tmp_path, monkeypatch):
    monkeypatch.setattr("tempfile.tempdir", str(tmp_path))
    usual = cache.private_folder("")
    assert cache.private_folder("") == usual
    usual.chmod(0o777)
    assert cache.private_folder("") != usual


def test_warming_covers_what_lessons_and_default_curves_ask_for(tab, monkeypatch):
    warmed = set()
    monkeypatch.setattr(Jobs, "warm", lambda _, task: warmed.add(task.key))
    monkeypatch.setattr(Jobs, "check_limits", lambda *_: None)
    warm.warm_cache(Catalog(), object.__new__(Jobs))
    tab.send("open_step", {"lesson": "7-synchrony", "step": 1})
    asked = [tab.send("answer", 0)["tasks"]["locking"]]
    asked += [
        tab.send("open_link", f"v=1&page={p}")["tasks"][t]
        for p, t in (("curves", "curve"), ("model", "claims"))
    ]
    assert {task["key"] for task in asked} <= warmed


def test_an_edited_data_file_changes_the_keys(tmp_path, monkeypatch):
    monkeypatch.setattr("discsyn.__file__", str(tmp_path / "__init__.py"))
    (tmp_path / "__pycache__").mkdir()
    versions = []
    for name in ("experiments.toml", "published.csv", "__pycache__/kernel.nbc"):
        (tmp_path / name).write_text("edited")
        versions.append(tasks._version())
    assert versions[0] != versions[1] == versions[2]
