"""Pieces that several pages use: controls, plots, captions and tables."""
