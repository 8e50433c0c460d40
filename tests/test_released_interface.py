"""Every flag, setting, default, preset, variable and route that was released is still there."""

import dataclasses
import io
import json
import re
from contextlib import redirect_stdout, suppress

from harness import ROOT

import discsyn
from components import Config, create_app, serve
from components.state.view import VIEW
from discsyn import cli
from discsyn.runs.experiment import SETTINGS

LISTS = sorted((ROOT / "tests/frozen").glob("*interface.txt"))
RELEASED = [line for path in LISTS for line in path.read_text().splitlines()]


def help_of(main, *words):
    with redirect_stdout(io.StringIO()) as printed, suppress(SystemExit):
        main([*words, "--help"])
    return printed.getvalue()


def flags():
    commands = re.findall(r"^    (\w+)", help_of(cli.main), re.MULTILINE)
    helps = {f"discsyn {command}": help_of(cli.main, command) for command in commands}
    helps |= {"discsyn": help_of(cli.main), "discsyn-dashboard": help_of(serve.main)}
    for command, text in helps.items():
        for spellings in re.findall(r"^  (--\S.*?)(?:  |$)", text, re.MULTILINE):
            yield from (f"flag {command} {flag}" for flag in re.findall(r"--[\w-]+", spellings))


def settings():
    for name, setting in (SETTINGS | VIEW).items():
        yield f"setting {name} = {json.dumps(setting.default)}"
        yield from (f"choice {name} {option}" for option in getattr(setting, "options", ()))
    for name, values in discsyn.PRESETS.items():
        yield f"preset {name} = {json.dumps(dict(values), sort_keys=True)}"
    for table in ("BLOCKERS", "RECIPES", "RULES", "STUDIES"):
        yield from (f"entry {table} {name}" for name in getattr(discsyn, table))
    for field in dataclasses.fields(Config):
        yield f"variable DISCSYN_{field.name.upper()} = {json.dumps(field.default)}"


def routes(cache):
    server = create_app(Config(cache_dir=str(cache), warm=False)).server
    for rule in server.url_map.iter_rules():
        if server.view_functions[rule.endpoint].__module__.startswith("components.server"):
            yield from (f"route {method} {rule.rule}" for method in rule.methods - {"OPTIONS"})


def test_the_released_interface_is_whole(tmp_path):
    offered = {*flags(), *settings(), *routes(tmp_path)}
    assert [line for line in RELEASED if line not in offered] == []
