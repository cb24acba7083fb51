"""The market's one fitted factor, refitted, and judged on projects that were left out of it."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
import pandas as pd

from tideworth.model.arrays import Array
from tideworth.model.catalogue import PARAMETERS, REFERENCE_SET, defaults, read_rows
from tideworth.model.evaluation import appraise, evaluate
from tideworth.model.flow.currents import Resource
from tideworth.model.flow.harmonics import spring_neap
from tideworth.model.project import Project
from tideworth.model.quotes import CAPEX_GROUPS
from tideworth.studies.case.written.keys import DATA

from . import FITTED, PREDICTED, Entry

SCOPE = (
    "CapEx under the market assumptions, each project with the factor refitted without its "
    "developer. The totals are from the press and from developers, not from accounts; many are "
    "estimates, and many of their inputs are assumed. They fix the level of cost, not its split."
)
Q90_SCORE = 1.2816
_INPUTS = {
    "design": ("turbines", "rotor_diameter_m", "rated_power_kw", "blades"),
    "site": ("depth_m", "shore_distance_m", "storm_wave_height_m"),
}


def as_project(row: dict[str, str], assumptions: str = REFERENCE_SET) -> Project:
    """In a usual tide up to the row's peak speed, with the port at the shore."""
    values = defaults(assumptions)
    values |= {f"{table}.{key}": float(row[key]) for table, keys in _INPUTS.items() for key in keys}
    values["design.foundation"] = row["foundation"]
    values["site.cabled_berth"] = row["cabled_berth"] == "true"
    speed_m_s = float(row["peak_speed_m_s"]) * np.abs(spring_neap(np.arange(8760)))
    return Project(values, Resource(speed_m_s, np.full(8760, 1 / 8760)))


def best_factor(fixed_eur: Array, factored_eur: Array, real_eur: Array) -> float:
    """The f that gives fixed + f·factored the least squared log error."""
    from scipy.optimize import minimize_scalar

    def error(factor: float) -> float:
        return float(np.sum(np.log((fixed_eur + factor * factored_eur) / real_eur) ** 2))

    return float(minimize_scalar(error, bounds=(0.1, 20), method="bounded").x)


def _sigma(name: str) -> float:
    return float(PARAMETERS[f"model_error.{name}"].uncertainties[REFERENCE_SET].split()[1])


def _own_variance(project: Project) -> float:
    """Of log CapEx, from the parts of the error that are not shared."""
    pricing = appraise(project).costs.pricing
    whole_eur = sum(map(pricing.modelled_eur, CAPEX_GROUPS))
    variance = _sigma(project.values["design.foundation"].replace("-", "_")) ** 2
    for group in CAPEX_GROUPS:
        variance += float(pricing.modelled_eur(group) / whole_eur * _sigma(group)) ** 2
    return variance


@dataclass(frozen=True)
class Fit:
    cost_factor: float
    sigma: float  # the rms of the left-out log errors
    shared_sigma: float  # what the groups' and foundations' errors leave of it
    petri_sigma: float  # of petri-amended, in which nothing is fitted
    projects: pd.DataFrame

    @property
    def summary(self) -> dict[str, float]:
        fitted = self.projects[self.projects["in_fit"]]
        return {
            "cost_factor": self.cost_factor,
            "typical_error_factor": float(np.exp(self.sigma)),
            "petri_error_factor": float(np.exp(self.petri_sigma)),
            "projects": len(fitted),
            "inside_80_percent_range": int(fitted["inside"].sum()),
        }


def fit() -> Fit:
    rows = read_rows(DATA / "real-projects.csv")
    projects = [as_project(row) for row in rows]
    real_eur = np.array([float(row["capex_eur_2024"]) for row in rows])
    developer = np.array([row["developer"] for row in rows])
    used = np.array([row["in_fit"] == "true" for row in rows])
    # CapEx is a straight line in the factor.
    at_one, at_two = np.array(
        [evaluate(p, {"market.cost_factor": [1, 2]}).capex_eur for p in projects]
    ).T
    fixed_eur, factored_eur = 2 * at_one - at_two, at_two - at_one

    def factor(among: Array) -> float:
        return best_factor(fixed_eur[among], factored_eur[among], real_eur[among])

    def rms(predicted_eur: Array) -> float:
        return float(np.sqrt(np.mean(np.log(predicted_eur / real_eur)[used] ** 2)))

    left_out_eur = fixed_eur + factored_eur * [factor(used & (developer != d)) for d in developer]
    sigma, petri = (
        rms(left_out_eur),
        [evaluate(as_project(row, "petri-amended")).capex_eur for row in rows],
    )
    own = np.mean([_own_variance(p) for p, counts in zip(projects, used, strict=True) if counts])
    reach = np.exp(Q90_SCORE * sigma)
    table = pd.DataFrame(rows)[
        ["project", "developer", "status", "scope", "assumed", "source"]
    ].assign(
        in_fit=used,
        capex_eur=real_eur,
        predicted_eur=left_out_eur,
        q10_eur=left_out_eur / reach,
        q90_eur=left_out_eur * reach,
        inside=np.abs(np.log(left_out_eur / real_eur)) <= np.log(reach),
    )
    shared = float(np.sqrt(max(sigma**2 - own, 0.0)))
    return Fit(factor(used), sigma, shared, rms(np.array(petri)), table)


def entries(found: Fit) -> Iterator[Entry]:
    note = "Fitted: ours is the catalogue's value, and theirs today's fit to the table"
    factor = PARAMETERS["market.cost_factor"].default(REFERENCE_SET)
    yield Entry("Market factor", "factor", factor, found.cost_factor, 0.006, note, FITTED)
    yield Entry("Shared error", "σ", _sigma("shared"), found.shared_sigma, 0.006, note, FITTED)
    for row in found.projects.to_dict("records"):
        where = "Inside" if row["inside"] else "Outside"
        note = f"{where} its 80 % range. {row['scope']}"
        if not row["in_fit"]:
            note += ". A check that no fit has seen"
        figure = f"{row['project']}, {row['status']}: CapEx"
        yield Entry(
            figure, "M€", row["predicted_eur"] / 1e6, row["capex_eur"] / 1e6, None, note, PREDICTED
        )
