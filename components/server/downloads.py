"""A download that is written while it is sent, so that its size does not matter."""

from collections.abc import Iterable, Iterator

from ..tasks import to_json


def download_lines(name: str, parts: Iterable[str], in_parts: bool) -> Iterator[bytes]:
    """A line for each part and then a patch, or else one long patch, a piece at a time."""
    if in_parts:
        yield from (to_json({"part": part}) + b"\n" for part in parts)
    yield b'{"patch":{"download":{"name":' + to_json(name) + b',"text":"'
    if not in_parts:
        yield from (to_json(part)[1:-1] for part in parts)
    yield b'"}}}\n'
