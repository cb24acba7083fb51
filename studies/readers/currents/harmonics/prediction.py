"""Predicts a year from constituents with Greenwich phases, allowing for the 18.6-year cycle.

A velocity is a complex number: east + i·north, or along + i·across where no direction is known.
"""

from dataclasses import dataclass

import numpy as np

from tideworth.model.arrays import Array
from tideworth.model.flow.currents import Resource
from tideworth.model.flow.harmonics import (
    NODAL_CYCLE_YEARS,
    PERIODS_H,
    PredictedYear,
    m2_nodal_factor,
)
from tideworth.model.notes import Kind, Note
from tideworth.studies.readers import Settings
from tideworth.studies.readers.currents.record import Record
from tideworth.studies.readers.tables.times.time_columns import HOUR

from .astronomy import phasors

STEP = np.timedelta64(10, "m")
YEAR_STEPS = 8760 * 6
HALF_YEAR_DAYS = 183
_BLOCK_STEPS = 5 * 144  # nodal factors are held for five days


@dataclass(frozen=True, eq=False)
class Tide:
    """Each constituent has an amplitude·exp(−i·phase) on each of two axes at right angles."""

    names: list[str]
    periods_h: Array
    amplitudes_m_s: Array  # complex, by constituent and axis
    mean_m_s: complex
    greenwich: Array  # whether each phase is a Greenwich lag, or else counts from the start
    directed: bool = False  # the axes are east and north

    def velocity(self, start: np.datetime64, steps: int, *, nodal: bool) -> Array:
        """Every 10 minutes. Within a block each wave only turns, which is a matrix product."""
        middles = start + (np.arange(0, steps, _BLOCK_STEPS) + _BLOCK_STEPS // 2) * STEP
        within_h = (np.arange(_BLOCK_STEPS) - _BLOCK_STEPS // 2) * STEP / HOUR
        total = np.full((len(middles), _BLOCK_STEPS), self.mean_m_s, complex)
        for first in range(0, len(self.names), 256):  # bounds the memory
            rows = np.arange(first, min(first + 256, len(self.names)))
            rate, dated = 2j * np.pi / self.periods_h[rows], self.greenwich[rows]
            at_middles = np.exp(np.outer((middles - start) / HOUR, rate))
            if dated.any():
                names = [self.names[row] for row in rows[dated]]
                at_middles[:, dated] = phasors(names, middles, nodal=nodal)
            turning = np.exp(np.outer(rate, within_h))
            for axis, amplitudes in zip((1, 1j), self.amplitudes_m_s[rows].T, strict=True):
                total += axis * ((at_middles * amplitudes) @ turning).real
        return total.ravel()[:steps]


def year_of_times(start: np.datetime64) -> Array:
    return start.astype("M8[ms]") + np.arange(YEAR_STEPS) * STEP


def predict_year(tide: Tide, start: np.datetime64, settings: Settings) -> Record:
    """The year from `start`. With Greenwich phases it stands for the whole nodal cycle.

    The nodal factors are then left at 1, and the speeds are scaled to the mean cube of a whole
    cycle's prediction, which is a little higher because the factors vary.
    """
    time, weight = year_of_times(start), np.full(YEAR_STEPS, 1 / YEAR_STEPS)
    own_year = settings["resource.nodal_cycle"] == "year"
    velocity = tide.velocity(time[0], YEAR_STEPS, nodal=own_year)
    speed = np.abs(velocity)
    direction = (90 - np.angle(velocity, deg=True)) % 360 if tide.directed else None
    if not tide.greenwich.any() or not speed.any():
        return Record(Resource(speed, weight, time, direction), {})
    steps = round(NODAL_CYCLE_YEARS * 365.25 * 144)
    cycle = np.abs(tide.velocity(time[0], steps, nodal=True))
    cubes = cycle**3
    by_year = cubes[: steps - steps % YEAR_STEPS].reshape(-1, YEAR_STEPS).mean(1) / cubes.mean()
    if not own_year:
        speed = speed * np.cbrt(cubes.mean() / np.mean(speed**3))
    peak_m_s = float(max(cycle.max(), speed.max()))
    first, low, high = (100 * (share - 1) for share in (by_year[0], min(by_year), max(by_year)))
    year = f"year from {np.datetime_as_string(time[0], 'D')}"
    if own_year:
        kind = Kind.DATA
        text = f"The currents are those of the {year}, whose power is {first:+.1f} % from the mean"
        text += " of the 18.6-year nodal cycle."
    else:
        kind = Kind.REMARK
        text = "The year stands for the mean of the 18.6-year nodal cycle. The current's power is "
        text += f"{first:+.1f} % from that in the {year}."
    text += (
        f" Single years range from {low:+.1f} to {high:+.1f} %. Loads take the cycle's peak, "
        f"{peak_m_s:.3g} m/s."
    )
    understood = {
        "nodal_cycle": "year" if own_year else "mean",
        "first_year_power_share": float(by_year[0]),
        "cycle_peak_m_s": peak_m_s,
    }
    resource = PredictedYear(speed, weight, time, direction, peak_m_s)
    notes = [Note(kind, text)]
    if not own_year and settings.get("resource.measured_mean_m_s"):
        # The measurement's dates are not known, so its place in the cycle cannot be allowed for.
        text = (
            "resource.measured_mean_m_s rescales these speeds and their peak, so it counts as the "
            "mean of the whole 18.6-year cycle, and undoes the correction to it. If it was "
            f"measured over the {year}, multiply it by "
            f"{speed.mean() / cycle[:YEAR_STEPS].mean():.3f}."
        )
        notes.append(Note(Kind.DATA, text))
    return Record(resource, understood, notes)


def remark_on_cycle(record: Record) -> Record:
    """Say so if a long record, used as it is, has a tide led by M2 in a strong or weak year."""
    time, days = record.resource.time, record.understood.get("covered_days", 0)
    if time is None or record.nominal_dates or days < HALF_YEAR_DAYS:
        return record
    excess = float(np.mean(m2_nodal_factor(time[:: len(time) // 1000 + 1]))) - 1
    time, square = time[:20_000], record.resource.speed_m_s[:20_000] ** 2
    # The speed's square beats at twice M2's frequency, by half of M2's share of it.
    beat = np.exp(4j * np.pi * ((time - time[0]) / HOUR) / PERIODS_H["M2"])
    if (
        abs(excess) > 0.015
        and 2 * abs(np.mean((square - square.mean()) * beat)) > square.mean() / 2
    ):
        text = (
            f"At the record's dates the main tide, M2, is {100 * excess:+.1f} % from its mean over "
            "the 18.6-year nodal cycle, which can move the energy by more. Set "
            "resource.harmonic_fit to take the cycle's mean."
        )
        record.notes.append(Note(Kind.REMARK, text))
    return record
