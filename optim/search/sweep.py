"""The model over a full grid of inputs."""

from collections.abc import Mapping, Sequence
from functools import partial
from math import prod
from typing import Any

import numpy as np
import pandas as pd

from tideworth.model import InputError, evaluate
from tideworth.model.project import Project
from tideworth.optim.execution.runner import HERE, Runner
from tideworth.optim.uncertainty.monte_carlo import BATCH_DRAWS

from .space import Branch, branches

MOST_ROWS = 1_000_000
MOST_CELLS = 100_000_000  # rows × columns; that many values take 800 MB


def _rows(project: Project, outputs: Sequence[str], task: tuple[Branch, int]) -> pd.DataFrame:
    branch, start = task
    shape = [int(axis.top) + 1 for axis in branch.axes]
    flat = np.arange(start, min(start + BATCH_DRAWS, prod(shape)))
    points = np.column_stack(np.unravel_index(flat, shape)) if shape else np.empty((1, 0))
    inputs = branch.inputs(points)
    results = evaluate(project, inputs)
    columns = {name: value for name, value in inputs.items() if value is not None}
    return pd.DataFrame(columns | results.select(outputs) | {"feasible": results.feasible}, flat)


def grid_table(
    project: Project,
    space: Mapping[str, tuple[Any, ...]],
    outputs: Sequence[str],
    runner: Runner = HERE,
) -> pd.DataFrame:
    """A row for each combination, except an odd number of turbines on twin structures."""
    if (size := prod(len(values) for values in space.values())) > MOST_ROWS:
        raise InputError(f"the sweep has {size:,} rows, over the limit of {MOST_ROWS:,}: use fewer")
    if size * (columns := len(space) + len(outputs) + 1) > MOST_CELLS:
        raise InputError(
            f"the sweep has {size:,} rows of {columns} columns, over the limit of {MOST_CELLS:,} "
            "values: use fewer, and set inputs that do not vary in the case itself"
        )
    tasks = [
        (branch, start)
        for branch in branches(project.values, space)
        if branch.buildable
        for start in range(0, prod(int(axis.top) + 1 for axis in branch.axes), BATCH_DRAWS)
    ]
    if not tasks:
        raise InputError("twin structures need an even design.turbines, and the sweep has none")
    return pd.concat(
        runner.map("Sweep", partial(_rows, project, outputs), tasks), ignore_index=True
    )
