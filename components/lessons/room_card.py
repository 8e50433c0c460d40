"""A room's address and its QR code. `assets/room.mjs` fills them in, if the server is a room."""

from dash import html

from ..ui.widgets import Component, command, element


def layout() -> Component:
    words = [
        html.H2("Join this room"),
        html.P(id="room-address"),
        element(html.P, id="room-problem", className="error", role="status"),
        html.P("Use the same network as the teacher's computer.", className="note"),
        command("Full screen", "projectRoom"),
    ]
    picture = html.Img(id="room-picture", alt="A QR code of this address")
    return html.Div([html.Div(words), picture], id="room", className="card", hidden=True)
