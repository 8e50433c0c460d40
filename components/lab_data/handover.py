"""What was read from a file, as the browser keeps it for the tasks that would read it again."""

import base64
from typing import Any

import numpy as np
import orjson

from discsyn import PARAMETERS, Experiment, InputError, Measurements, Stage
from discsyn.data.measurements import Course
from discsyn.runs.conditions import with_conditions

from ..tasks import to_json

_PLAIN = ("axis", "delta_g", "error", "series", "scale", "error_names", "n")


def packed(data: Measurements | None) -> str:
    """In base64, as uploads are. None stands for a file that is not read yet."""
    if data is None:
        return base64.b64encode(b"null").decode()
    places = {protocol: place for place, protocol in enumerate(dict.fromkeys(data.protocols))}
    document = {name: getattr(data, name) for name in _PLAIN} | {
        "protocols": [protocol.settings() for protocol in places],
        "conditions": [protocol.conditions for protocol in places],
        "places": [places[protocol] for protocol in data.protocols],
        "courses": [vars(course) for course in data.courses],
    }
    return base64.b64encode(to_json(document)).decode()


def unpacked(content: bytes) -> Measurements:
    try:
        document = orjson.loads(content)
        protocols = [
            with_conditions(_protocol(own), conditions)
            for own, conditions in zip(document["protocols"], document["conditions"], strict=True)
        ]
        return Measurements(
            **_with_arrays({name: document[name] for name in _PLAIN}, "delta_g", "error"),
            protocols=[protocols[place] for place in document["places"]],
            courses=[_course(own) for own in document["courses"]],
        )
    except (LookupError, TypeError, ValueError):
        raise InputError("The file has not been read.") from None


def _protocol(settings: dict[str, Any]) -> Stage:
    if "stages" in settings:
        return Experiment(stages=settings["stages"])
    return Stage().updated({name: settings[name] for name in settings if name not in PARAMETERS})


def _course(fields: dict[str, Any]) -> Course:
    fields["window"] = tuple(fields["window"])
    return Course(**_with_arrays(fields, "minutes", "percent", "error"))


def _with_arrays(fields: dict[str, Any], *names: str) -> dict[str, Any]:
    return fields | {name: np.array(fields[name], float) for name in names}
