"""The model as data: its constants, presets, protocols and kinetic schemes."""
