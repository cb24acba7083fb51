"""What a case leaves to be assumed, and what it gives in vain."""

from collections.abc import Iterator, Mapping
from typing import Any

from tideworth.model.catalogue import PARAMETERS, REFERENCE_SET
from tideworth.model.costs.registry import base_method
from tideworth.model.notes import Kind, Note
from tideworth.model.quotes import CAPEX_GROUPS
from tideworth.studies.currencies import currency_of

from .sources import Sources

STORM = "site.storm_wave_height_m"
# An input, and how the names of those that do nothing without it start.
NEEDED_BY = {
    "finance.debt_share": "finance.debt_",
    "finance.debt_cover": "finance.debt_energy_share",
    "finance.tax_rate": "finance.depreciation",
    "finance.production_credit_eur_per_mwh": "finance.production_credit_years",
}


def in_play(name: str, values: Mapping[str, Any]) -> bool:
    """Whether the equations that the case has chosen can use an input."""
    needs = PARAMETERS[name].needs
    return not needs or any(values[key] == choice for key, choice in needs)


def _unused(values: Mapping[str, Any], given: Mapping[str, Any]) -> Iterator[Note]:
    idle: dict[tuple[str, str], list[str]] = {}
    for name in given:
        stands_for = STORM if name == "waves.file" else name
        if stands_for in PARAMETERS and not in_play(stands_for, values):
            idle.setdefault(PARAMETERS[stands_for].needs[0], []).append(name)
    for (key, choice), names in idle.items():
        text = f'These assumptions ignore {", ".join(names)}, which needs {key} = "{choice}".'
        yield Note(Kind.UNUSED, text)


def _deal(values: Mapping[str, Any], given: Mapping[str, Any]) -> Iterator[Note]:
    for key, starts in NEEDED_BY.items():
        idle = [name for name in given if name.startswith(starts) and name != key and given[name]]
        if idle and not values[key]:
            yield Note(Kind.UNUSED, f"{', '.join(idle)} has no effect without {key}.")
    life_years = values["finance.lifetime_years"] + values["finance.extension_years"]
    for name in ("finance.contract_years", "finance.production_credit_years"):
        if (given.get(name) or 0) > life_years:
            text = f"{name} is longer than the life, so only {life_years} years of it count."
            yield Note(Kind.UNUSED, text)
    rate = "finance.discount_rate"
    if values["finance.tax_rate"] and rate not in given and not values["finance.scheme"]:
        text = (
            f"The set's discount rate of {100 * values[rate]:.3g} % is a return before tax, and "
            f"this case pays tax as well, which counts it twice. Give {rate} after tax, which is "
            "usually two to three points lower."
        )
        yield Note(Kind.ASSUMED, text)


def _left_unused(
    values: Mapping[str, Any], given: Mapping[str, Any], sources: Sources
) -> Iterator[Note]:
    """What the newest set would make use of."""
    if sources.curve and sources.curve.thrust and not values["turbine.thrust_from_curve"]:
        text = (
            "The power curve's thrust coefficients are not used. Set turbine.thrust_from_curve = "
            f'true, as assumptions = "{REFERENCE_SET}" does.'
        )
        yield Note(Kind.UNUSED, text)
    quoted = isinstance(given.get("quotes"), dict) and given["quotes"].keys() & {*CAPEX_GROUPS}
    if quoted and not values["quotes.inform"] and "quotes.inform" not in given:
        text = (
            "A quote moves only its own group here, though it tells of the others too, as the "
            f'value of information assumes. Under assumptions = "{REFERENCE_SET}" it informs them.'
        )
        yield Note(Kind.ASSUMED, text)
    idle = [name for name in ("resource.quality", "resource.speed_spread") if name in given]
    if idle and given.get("assumptions") != REFERENCE_SET:
        yield Note(
            Kind.UNUSED, f'{idle[0]} needs assumptions = "{REFERENCE_SET}", and is not used.'
        )
    elif idle and "uncertainty.vary" in given:
        text = (
            f"{idle[0]} is not used, since uncertainty.vary replaces the default table. Give "
            "resource.speed_factor its distribution there."
        )
        yield Note(Kind.UNUSED, text)


def _waves(values: Mapping[str, Any], given: Mapping[str, Any], sources: Sources) -> Iterator[Note]:
    if not in_play(STORM, values) or base_method(values["costs.method"]) != "bottom-up":
        return
    if STORM not in given:
        how = "estimated from the wave record as" if STORM in sources.suggested else "assumed to be"
        text = (
            f"The 50-year storm's significant wave height was {how} {values[STORM]:.3g} m. It "
            f"sizes the supports: set {STORM}."
        )
        yield Note(Kind.ASSUMED, text)
    elif sources.wave_height_m is not None and sources.wave_height_m.max() > values[STORM]:
        text = (
            f"The wave record reaches {sources.wave_height_m.max():.3g} m, over {STORM} = "
            f"{values[STORM]:g}, so the supports are too light. Raise it."
        )
        yield Note(Kind.OPTIMISTIC, text)


def _directions(given: Mapping[str, Any], sources: Sources) -> Iterator[Note]:
    lease = sources.lease
    known = lease.survey.toward_deg if lease.survey else sources.record.resource.direction_deg
    on_a_map = "site.boundary" in given or lease.positions_m is not None
    on_a_map |= lease.survey is not None and "design.positions" in given
    if on_a_map and known is None and "site.flow_toward_deg" not in given:
        text = (
            "The currents have no directions, so they were taken to run east and west. If they do "
            "not, set site.flow_toward_deg."
        )
        yield Note(Kind.ASSUMED, text)


def _yearly_quote(values: Mapping[str, Any], given: Mapping[str, Any]) -> Iterator[Note]:
    if "total_eur" in given.get("quotes", {}).get("operation", {}):
        money = currency_of(given).code.lower()
        text = (
            "The total in quotes.operation is charged every year. If it is for the whole life, "
            f"divide it by the {values['finance.lifetime_years']} years. Give a year's cost as "
            f"quotes.operation.{money}_per_year."
        )
        yield Note(Kind.ASSUMED, text)


def _lease_in_channel(values: Mapping[str, Any]) -> Iterator[Note]:
    for side, larger in (("width_m", "wider"), ("length_m", "longer")):
        lease_m, channel_m = values[f"site.{side}"], values[f"channel.{side}"]
        if lease_m and channel_m and lease_m > channel_m:
            text = (
                f"The lease is {larger} than its channel: site.{side} = {lease_m:.6g}, and "
                f"channel.{side} = {channel_m:.6g}. Check both, since [channel] is the whole "
                "strait, and decides how far the farm slows the flow."
            )
            yield Note(Kind.ASSUMED, text)


def case_warnings(
    values: Mapping[str, Any], given: Mapping[str, Any], sources: Sources
) -> list[Note]:
    notes = [
        *_unused(values, given),
        *_deal(values, given),
        *_left_unused(values, given, sources),
        *_waves(values, given, sources),
        *_directions(given, sources),
        *_yearly_quote(values, given),
        *_lease_in_channel(values),
    ]
    if "resource.file" in given and "resource.measured_at" not in {
        *given,
        *sources.suggested,
        *sources.imposed,
    }:
        text = "The speeds were taken as depth-averaged. If they are not, set resource.measured_at."
        notes.append(Note(Kind.ASSUMED, text))
    return notes
