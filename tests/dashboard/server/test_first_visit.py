"""What a browser is sent before it has anything cached."""

import gzip
import re

import brotli
import pytest


def test_the_page_says_what_is_coming_and_lists_only_the_scripts_needed_first(tab):
    page = tab.client.get("/").text
    assert page.index("A simulated synapse is loading") < page.index("<script")
    first = " ".join(re.findall(r'<script src="(\S+)"', page))
    late = " ".join(re.findall(r'data-late="(\S+)"', page))
    assert "dash_mantine_components" in first
    assert not re.search("plotly|dash_core_components|dash_table|polyfill", first)
    assert "plotly" in late and "dash_core_components" in late


@pytest.mark.parametrize(
    ("accepted", "encoding", "unpack"),
    [("gzip, deflate", "gzip", gzip.decompress), ("gzip, br, zstd", "br", brotli.decompress)],
)
def test_a_packed_script_is_the_script(tab, accepted, encoding, unpack):
    (address,) = re.findall(r'src="(\S+dash_renderer\S+)"', tab.client.get("/").text)
    plain = tab.client.get(address).data
    for _ in range(2):
        packed = tab.client.get(address, headers={"Accept-Encoding": accepted})
        assert packed.headers["Content-Encoding"] == encoding
        assert "Accept-Encoding" in packed.headers["Vary"]
        assert unpack(packed.data) == plain
        assert len(packed.data) < len(gzip.compress(plain, 4))


def test_an_edited_asset_is_packed_again(open_tab, tmp_path, monkeypatch):
    monkeypatch.setattr("components.factory.ASSETS", tmp_path)
    client = open_tab().client
    for text in (b"p { color: red }", b"p { color: tan }"):
        (tmp_path / "own.css").write_bytes(text)
        reply = client.get("/assets/own.css", headers={"Accept-Encoding": "gzip"})
        assert gzip.decompress(reply.data) == text
