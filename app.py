"""`python app.py` serves the dashboard on localhost:8050; gunicorn serves `app:server`."""

from components import create_app
from components.serve import main

if __name__ == "__main__":
    raise SystemExit(main())

app = create_app()
server = app.server
