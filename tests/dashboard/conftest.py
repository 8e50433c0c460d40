import base64
import json

import pytest

from components import Config, create_app


class Tab:
    """Plays the browser's part against the API."""

    def __init__(self, client):
        self.client, self.workspace, self.files = client, {"settings": {}, "local": {}}, {}

    def send(self, action, argument=None, name=None):
        events = [{"do": action, "with": argument, "name": name}]
        response = self.client.post("/api/view", json=self.workspace | {"events": events})
        assert response.status_code == 200, response.json
        self.reply = response.json
        self.workspace = {part: self.reply[part] for part in self.workspace}
        return self.reply

    def set(self, name, value):
        return self.send("set", value, name)

    def upload(self, slot, text):
        self.files[slot] = base64.b64encode(
            text.encode() if isinstance(text, str) else text
        ).decode()
        return self.send("upload", {"slot": slot, "name": "f.csv", "size": len(text), "stamp": 1})

    def start(self, task):
        return self.client.post(f"/api/work/{task}", json=self.workspace | {"files": self.files})

    def work(self, task):
        return json.loads(self.start(task).text.splitlines()[-1])

    @property
    def settings(self):
        return self.workspace["settings"]

    @property
    def delta_g(self):
        return self.reply["tasks"]["traces"]["patch"]["figures"]["traces"]["layout"]["meta"][
            "delta_g"
        ]


@pytest.fixture
def open_tab(tmp_path):
    def opened(**settings):
        config = Config(**{"cache_dir": str(tmp_path / "cache"), "warm": False} | settings)
        return Tab(create_app(config).server.test_client())

    return opened


@pytest.fixture
def tab(open_tab):
    return open_tab()
