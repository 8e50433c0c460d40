"""Serving: the JSON API, the cache, and keeping long work out of the sliders' way."""
