"""Pressing the slice page's buttons and reading its replies, for the tests."""

import base64
import csv
import io

import numpy as np

from discsyn import Stage

TETANUS = Stage(isi=10, spikes=100)


def patch(tab, task):
    return tab.reply["tasks"][task]["patch"] or tab.work(task)["patch"]


def download(tab, task):
    return tab.work(task)["patch"]["download"]["text"]


def dots(tab, name="response"):
    (trace,) = [
        t for t in patch(tab, "timeline")["figures"]["stage-minutes"]["data"] if t["name"] == name
    ]
    return np.frombuffer(base64.b64decode(trace["y"]["bdata"]), "f4")


def press(tab, *presses):
    for each in presses:
        action, _, argument = each.partition(":")
        assert not tab.send(action, argument or None)["errors"]


def rows_of(text):
    return list(csv.DictReader(io.StringIO(text)))
