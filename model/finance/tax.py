"""Depreciation, and the tax on profit."""

from itertools import pairwise

import numpy as np

from tideworth.model.arrays import Array, Inputs

from .timeline import Timeline


def running(operation: np.ufunc, table: Array) -> Array:
    """`operation.accumulate` down the years. For a wide table a loop is several times as fast."""
    if table.shape[1] < 256:
        return operation.accumulate(table, axis=0)
    found = table.copy()
    for year_before, this_year in pairwise(found):
        operation(year_before, this_year, out=this_year)
    return found


def allowances(p: Inputs, timeline: Timeline) -> Array:
    """The share of CapEx that is written off in each year."""
    years = np.minimum(p["finance.depreciation_years"], timeline.life_years)
    return timeline.first(years) / years


def tax_eur(p: Inputs, profit_eur: Array) -> Array:
    """Losses are carried forward without limit, and never refunded."""
    taxed_so_far = running(np.maximum, running(np.add, profit_eur))
    return p["finance.tax_rate"] * np.diff(taxed_so_far, axis=0, prepend=0.0)
