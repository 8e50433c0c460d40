"""Recordings of a response against minutes, and their lasting changes."""
