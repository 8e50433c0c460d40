"""The model on trial: the paper's claims, classic experiments and published data."""
