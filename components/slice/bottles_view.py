"""The unknown bottles on the page: their buttons, the student's answers, and what each was."""

from dash import html

from ..state.practical import CONTENTS, GUESSES, LETTERS, OF_BOTTLES, OWN_NAME, REASONS
from ..state.workspace import Workspace
from ..tasks import Patch
from ..ui.controls import Control
from ..ui.widgets import Component, button, element, heading, mark, table
from . import bottles
from .bottles import are_out, are_secret

ASKING = (
    "Each bottle holds a different one of APV, K252a, okadaic acid, CNQX and saline. Once you "
    "commit, you see what they were, and your answers can no longer be changed."
)
ANSWERED = "To hand in your answers and your notebook, download them on the Lessons page."
WHY = {
    "nmda": "It blocks NMDA receptors, so too little calcium enters: neither LTP nor LTD lasts. "
    "The response goes through AMPA receptors, and is spared.",
    "kinase": "It blocks the kinases, so a tetanus gives no LTP, and even a little LTD. "
    "The phosphatases still work, so 1 Hz depresses as usual.",
    "phosphatase": "It blocks the phosphatases, so 1 Hz gives no LTD. "
    "The kinases still work, so a tetanus potentiates.",
    "ampa": "It blocks AMPA receptors, so the EPSP of both pathways vanishes until it is washed "
    "out. The fibre volley stays, since the axons still fire.",
    "saline": "It holds no drug, so both LTP and LTD remain. Any difference from your controls "
    "is the scatter between slices.",
}


def buttons() -> Component:
    washes = [
        button(
            None,
            "wash_bottle",
            letter,
            id=f"bottle-{letter}",
            data_widest=f"Wash out bottle {letter}",
        )
        for letter in LETTERS
    ]
    naming = [Control(OWN_NAME.name), button("Take my bottles", "take_bottles", look="primary")]
    rows = [
        html.Div(naming, id="bottles-naming", className="row"),
        html.Div(washes, id="bottles-washes", className="row"),
    ]
    return element(
        html.Div, rows, id="bottles-rig", role="group", aria_label="Bottles", hidden=True
    )


def layout() -> Component:
    guesses = [Control(each[letter].name) for letter in LETTERS for each in (GUESSES, REASONS)]
    asking = [
        html.Div(guesses),
        button("Commit to these answers", "commit_bottles", look="primary"),
    ]
    content = [
        heading("bottles", "What is in your bottles?"),
        html.Div(asking, id="bottles-asking"),
        element(html.Div, id="bottles-verdict", aria_live="polite"),
    ]
    return html.Div(content, id="bottles", className="card", hidden=True)


def controls(workspace: Workspace) -> list[str]:
    if not are_secret(workspace):
        return []
    return [*OF_BOTTLES] if workspace.bottle_token else [OWN_NAME.name]


def patch(workspace: Workspace) -> Patch:
    token, is_secret = workspace.bottle_token, are_secret(workspace)
    bath = workspace.timeline.bottles_in[-1]
    shown = {
        "bottles-rig": are_out(workspace),
        "bottles-naming": not token,
        "bottles-washes": token,
        "bottles": are_out(workspace) and token,
        "bottles-asking": is_secret,
    }
    verdict = _verdict(workspace) if shown["bottles"] and not is_secret else None
    return Patch(
        attributes={name: {"hidden": not is_shown} for name, is_shown in shown.items()}
        | {f"bottle-{letter}": {"data-on": letter in bath} for letter in LETTERS},
        text={"bottles-caption": ASKING if is_secret else ANSWERED}
        | {f"bottle-{n}": f"Wash {'out' if n in bath else 'in'} bottle {n}" for n in LETTERS},
        props={"bottles-verdict": {"children": verdict}},
    )


def _verdict(workspace: Workspace) -> Component:
    rows = []
    for letter, drug in bottles.contents(workspace.bottle_token).items():
        guess = workspace[GUESSES[letter].name]
        said = mark(guess == drug, CONTENTS.get(guess, guess))
        rows.append([letter, said, CONTENTS[drug], WHY[drug]])
    return table("Your bottles", ["Bottle", "You said", "It was", "Why the data look so"], rows)
