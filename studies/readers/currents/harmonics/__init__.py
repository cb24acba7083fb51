"""Tidal constituents: reading them, fitting them to a record, and predicting a year."""
