"""The file of measurements that a tab holds, with all that its user has said about it."""

from collections.abc import Mapping
from typing import Any, NamedTuple

from discsyn import Measurements, Reading
from discsyn.readers.measurements.read import FileReader

from ..state.workspace import Workspace
from ..tasks import HANDED, Files
from .handover import unpacked
from .questions import check_unassumed

SLOT = "measured"
STEPS_PER_BYTE = 5


class OwnFile(NamedTuple):
    upload: Mapping[str, Any]  # its name, size and stamp; empty if there is none
    scale: str
    decimal: str
    chosen: Mapping[str, Any]  # `columns`, `assume`, and the text of a `saved` reading

    @classmethod
    def of(cls, workspace: Workspace) -> "OwnFile":
        upload = workspace.recall("uploads").get(SLOT, {})
        chosen = workspace.recall(f"reading-{SLOT}") if upload else {}
        return cls(upload, workspace["scale"], workspace["decimal"], chosen)

    @property
    def name(self) -> str:
        return str(self.upload.get("name", ""))

    @property
    def inputs(self) -> list[Any]:
        return list(self)

    def options(self) -> dict[str, Any]:
        """As `read_measurements` takes them."""
        given = {part: self.chosen.get(part, {}) for part in ("columns", "assume")}
        saved = {"reading": str(self.chosen["saved"]).encode()} if self.chosen.get("saved") else {}
        return {"scale": self.scale, "decimal": self.decimal, **given, **saved}

    def reader(self, files: Files) -> FileReader:
        return FileReader(files[SLOT], **self.options())

    @property
    def cost(self) -> float:
        """By its size, so that a small sheet is a short job and waits behind no long one."""
        return STEPS_PER_BYTE * float(self.upload.get("size", 0))

    def read(self, files: Files) -> Measurements:
        if files.get(HANDED):
            return unpacked(files[HANDED])
        data = self.reader(files).measurements()
        check_unassumed(data.reading or Reading())
        return data
