"""Background work gives way to this server's sliders, and to nothing else."""

import itertools
import os
import sys
import threading
from types import SimpleNamespace

import pytest

from components.model import page as model
from components.server import api, right_of_way
from components.server.cache import private_folder
from components.server.right_of_way import RightOfWay
from discsyn.kernel.budget import spend

pytestmark = pytest.mark.skipif(sys.platform != "linux", reason="Threads have priorities on Linux.")


def test_a_view_in_one_worker_is_seen_from_another(tmp_path):
    one, other = RightOfWay(tmp_path), RightOfWay(tmp_path)
    with one.taken():
        with other.taken():
            pass
        assert (one.is_taken(), other.is_taken()) == (True, True)
    assert (one.is_taken(), other.is_taken()) == (False, False)


def test_without_its_folder_it_holds_within_the_worker(tmp_path):
    way = RightOfWay(tmp_path / "gone")
    with way.taken():
        assert way.is_taken()
    assert not way.is_taken()


@pytest.fixture
def pauses(monkeypatch):
    """The sleeps taken, by a clock whose readings of the work done are 10 ms, 15 ms and so on."""
    slept, work = [], itertools.count(0.01, 0.005)
    clock = SimpleNamespace(
        thread_time=lambda: next(work), monotonic=lambda: sum(slept), sleep=slept.append
    )
    monkeypatch.setattr(right_of_way, "time", clock)
    return slept


def test_work_pauses_only_for_a_view_and_keeps_a_tenth_of_its_pace(tmp_path, pauses):
    way = RightOfWay(tmp_path)
    way.giving_way()(1)
    assert pauses == []
    with way.taken():
        way.giving_way()(1)
    assert sum(pauses) == pytest.approx(9 * 0.02, abs=0.003)


def test_a_job_keeps_its_priority_and_pauses_for_a_view(tab, tmp_path, pauses, monkeypatch):
    priorities, taken = [], []
    elsewhere = RightOfWay(private_folder(str(tmp_path / "cache")))

    def work(*_):
        priorities.append(os.getpriority(os.PRIO_PROCESS, threading.get_native_id()))
        with elsewhere.taken():
            spend(1)
        return []

    view = api._view
    monkeypatch.setattr(api, "_view", lambda *a: taken.append(elsewhere.is_taken()) or view(*a))
    monkeypatch.setattr(model, "check_claims", work)
    tab.set("page", "model")
    assert "patch" in tab.work("claims")
    assert (priorities, taken) == ([os.getpriority(os.PRIO_PROCESS, 0)], [True])
    assert pauses
