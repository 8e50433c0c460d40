"""The first thing that a browser gets: what is coming, and only the scripts that it needs first."""

from typing import Any

import dash

# Dash lists these on every page. The browsers that we support need no polyfill.
UNUSED_SCRIPTS = ("/dash/deps/polyfill@", "/dash/dash_table/")
# `assets/libraries.mjs` fetches these once the others have arrived.
LATE_SCRIPTS = ("/vendor/plotly-", "/dash/dcc/")

INDEX = """<!DOCTYPE html>
<html lang="en">
<head>{%metas%}<title>{%title%}</title><link rel="icon" href="ICON">{%css%}</head>
<body data-loading>
<div id="splash" role="status">
<h1>discsyn</h1>
<p>A simulated synapse is loading. You will drag a slider, and watch spikes strengthen or weaken it.
</p>
<progress aria-label="Loading"></progress>
<p class="note">A first visit fetches about 2 MB. Later ones are quicker.</p>
<noscript>discsyn needs JavaScript.</noscript>
</div>
{%app_entry%}{%config%}{%scripts%}{%renderer%}</body>
</html>"""


class LeanDash(dash.Dash):
    def interpolate_index(self, *arguments: Any, **parts: Any) -> str:
        tags = []
        for tag in parts["scripts"].splitlines():
            if any(name in tag for name in LATE_SCRIPTS):
                tags.append(tag.replace("<script src=", "<script type=text/plain data-late="))
            elif not any(name in tag for name in UNUSED_SCRIPTS):
                tags.append(tag)
        parts["scripts"] = "\n".join(tags)
        return str(super().interpolate_index(*arguments, **parts))
