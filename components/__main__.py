"""`python -m discsyn_dashboard` is the command `discsyn-dashboard`."""

from .serve import main

if __name__ == "__main__":
    raise SystemExit(main())
