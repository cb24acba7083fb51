"""The value of information: what knowing something before a decision adds to its expected worth."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import partial

import numpy as np

from tideworth.model.arrays import Array
from tideworth.optim.execution.runner import HERE, Runner

from .distributions import Sampler
from .monte_carlo import Model
from .scores import normal_scores, scrambled_sobol

REPEATS, REMAINDERS = 8, 16
STREAM = 2**29  # shares no draw with any other study


@dataclass(frozen=True)
class Information:
    expected_eur: Array  # of each option, knowing nothing more
    values_eur: dict[str, tuple[float, float]]  # each with one standard error
    perfect_eur: float  # of knowing everything


def _worths(options: Sequence[Model], inputs: Mapping[str, Array]) -> Array:
    worths = (next(iter(option(inputs).values())) for option in options)
    return np.array(np.broadcast_arrays(*worths))


def _by_outcome(values: Array) -> Array:
    """A row for each outcome of a study, or a single row for an input that it leaves unknown.

    The model then works out only once whatever the study does not touch.
    """
    table = values.reshape(-1, REMAINDERS)
    return table[:1] if np.all(table == table[0]) else table


def _gain(worths: Array) -> float:
    """From choosing the best option, or none, for each outcome instead of once for all."""
    return float(worths.max(axis=0, initial=0.0).mean() - worths.mean(axis=1).max(initial=0.0))


def _repeat(
    options: Sequence[Model],
    sampler: Sampler,
    learnt: Sequence[Array],
    outcomes: int,
    seed: tuple[int, ...],
) -> Array:
    """Each option's mean, then the value of knowing everything, then that of each thing learnt."""
    count = len(sampler.names)
    everything = _worths(options, sampler.draw(32 * outcomes, *seed, 0))
    expected, gains = everything.mean(axis=1), []
    rest = normal_scores(scrambled_sobol(REMAINDERS // 2, count, *seed, 1))
    rest = np.hstack([rest, -rest])
    for basis in learnt:
        found = basis.T @ normal_scores(scrambled_sobol(outcomes, len(basis), *seed, 2))
        scores = found[:, :, None] + (rest - basis.T @ basis @ rest)[:, None]
        inputs = sampler.at_scores(scores.reshape(count, -1))
        worths = _worths(options, {name: _by_outcome(values) for name, values in inputs.items()})
        given = worths.mean(axis=2)
        # Every outcome meets the same few draws of the rest, so their luck is one shift for all.
        gains.append(_gain(given + (expected - given.mean(axis=1))[:, None]))
    return np.array([*expected, _gain(everything), *gains])


def _orthonormal(directions: Array) -> Array:
    _, sizes, basis = np.linalg.svd(directions, full_matrices=False)
    return np.where(np.abs(basis) > 1e-14, basis, 0.0)[sizes > 1e-9 * sizes.max()]


def value_of_information(
    options: Sequence[Model],
    sampler: Sampler,
    studies: Mapping[str, Sequence[Mapping[str, float]]],
    seed: int,
    runner: Runner = HERE,
    outcomes: int = 128,
) -> Information:
    """Each option gives its worth as its one output, and doing nothing is worth 0.

    A study reveals some weighted sums of inputs' normal scores, and usually each of one input.
    """
    rows = dict(zip(sampler.names, sampler.mixing, strict=True))
    learnt = [
        _orthonormal(np.array([sum(w * rows[name] for name, w in each.items()) for each in sums]))
        for sums in studies.values()
    ]
    tasks = [(seed, STREAM, number) for number in range(REPEATS)]
    repeats = np.array(
        runner.map(
            "Value of information", partial(_repeat, options, sampler, learnt, outcomes), tasks
        )
    )
    means, errors = repeats.mean(axis=0), repeats.std(axis=0, ddof=1) / REPEATS**0.5
    first = len(options) + 1
    values = zip(np.maximum(means[first:], 0.0), errors[first:], strict=True)
    return Information(
        means[: len(options)], dict(zip(studies, values, strict=True)), means[first - 1]
    )
