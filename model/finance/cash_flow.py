"""The table of cash lines, and the project's returns before debt."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from tideworth.model.arrays import Array, Inputs, ratio, total

from . import tax
from .irr import irr
from .lines import Kind, Line, Sold, present_eur, sales_lines
from .timeline import Timeline

PRICE = "finance.electricity_price_eur_per_mwh"


def solve(worth: Callable[[Array], Array], x: Array, least: Array, most: Array) -> Array:
    """Where a rising `worth` is zero, by secant steps from x. Its slope is within those limits."""
    miss, slope = worth(x), most
    for _ in range(30):
        step = -miss / slope
        if not np.any(np.abs(step) > 1e-9 * (1 + np.abs(x))):
            break
        x, before = x + step, miss
        miss = worth(x)
        slope = np.fmin(np.fmax((miss - before) / step, least), most)
    return x


@dataclass(frozen=True, eq=False)
class CashFlow:
    """Whatever ends in `_eur` is a table by year, but for the present values."""

    p: Inputs
    timeline: Timeline
    costs: list[Line]
    sold: Sold

    def given(self, name: str, value: Array) -> "CashFlow":
        """The same project with another price, or any input that changes no cost or schedule."""
        return replace(self, p=Inputs(self.p | {name: value}))

    @cached_property
    def lines(self) -> list[Line]:
        lines = [*self.costs, *sales_lines(self.p, self.sold, self.timeline)]
        return [line for line in lines if np.any(line.amount_eur)]

    def _by_year(self, kind: Kind) -> Array:
        year = self.timeline.year
        rows = [n.amount_eur * n.schedule.by_year(year) for n in self.lines if n.kind is kind]
        return total(rows) if rows else 0.0 * year

    @cached_property
    def revenue_eur(self) -> Array:
        return self._by_year(Kind.REVENUE)

    @cached_property
    def capex_eur(self) -> Array:
        return self._by_year(Kind.CAPEX)

    @cached_property
    def opex_eur(self) -> Array:
        return self._by_year(Kind.OPEX)

    @cached_property
    def decommissioning_eur(self) -> Array:
        return self._by_year(Kind.DECOMMISSIONING)

    @cached_property
    def margin_eur(self) -> Array:
        return self.revenue_eur - self.opex_eur

    @cached_property
    def depreciation_eur(self) -> Array:
        return self.capex_eur.sum(axis=0) * tax.allowances(self.p, self.timeline)

    @cached_property
    def profit_eur(self) -> Array:
        return self.margin_eur - self.decommissioning_eur - self.depreciation_eur

    @property
    def taxed(self) -> bool:
        return bool(np.any(self.p["finance.tax_rate"]))

    @cached_property
    def tax_eur(self) -> Array:
        """The tax that the project would pay with no debt."""
        return tax.tax_eur(self.p, self.profit_eur) if self.taxed else 0.0 * self.timeline.year

    @cached_property
    def _before_decommissioning_eur(self) -> Array:
        return self.margin_eur - self.capex_eur - self.tax_eur

    @cached_property
    def project_eur(self) -> Array:
        return self._before_decommissioning_eur - self.decommissioning_eur

    @property
    def cumulative_npv_eur(self) -> Array:
        return tax.running(np.add, self.project_eur * self.timeline.discount_factor)

    @cached_property
    def npv_before_tax_eur(self) -> Array:
        """From the schedules' own present values, so that a search needs no table of years."""
        gains = present_eur(line for line in self.lines if line.kind is Kind.REVENUE)
        return gains - present_eur(line for line in self.lines if line.kind is not Kind.REVENUE)

    @cached_property
    def npv_eur(self) -> Array:
        if not self.taxed:
            return self.npv_before_tax_eur
        return self.npv_before_tax_eur - self.timeline.present(self.tax_eur)

    @cached_property
    def strike_price_eur_per_mwh(self) -> Array:
        """The electricity price at which NPV is zero. The price after a contract stays."""
        step = 1024.0  # any would do, as all but tax is linear in the price
        dearer = self.given(PRICE, self.p[PRICE] + step)
        slope = (dearer.npv_before_tax_eur - self.npv_before_tax_eur) / step
        rise = ratio(-self.npv_before_tax_eur, slope)
        if self.taxed:
            more_profit_eur = (dearer.margin_eur - self.margin_eur) / step

            def npv_eur(rise: Array) -> Array:
                taxes_eur = tax.tax_eur(self.p, self.profit_eur + rise * more_profit_eur)
                return self.npv_before_tax_eur + rise * slope - self.timeline.present(taxes_eur)

            rise = solve(npv_eur, rise, slope * (1 - self.p["finance.tax_rate"]) / 2, slope)
        return self.p[PRICE] + rise

    @cached_property
    def irr(self) -> Array:
        return irr(self.project_eur)

    @cached_property
    def payback_years(self) -> Array:
        """From year 0 until discounted flows first sum to zero; decommissioning is left out.

        Within the last year the continuous rule equals Petri equation B.14 for a level margin,
        and the interpolated one is Segura equation 44.
        """
        timeline = self.timeline
        flows = self._before_decommissioning_eur * timeline.discount_factor
        balance = tax.running(np.add, flows)
        paid = (balance >= 0) & timeline.first(timeline.life_years)
        year = np.argmax(paid, axis=0)[None]
        part = 1 - np.take_along_axis(balance, year, 0) / np.take_along_axis(flows, year, 0)
        if self.p.choice("finance.payback") == "continuous":
            x = np.where(np.abs(timeline.log_rate) < 1e-200, 1e-200, timeline.log_rate)
            part = -np.log1p(part * np.expm1(-x)) / x
        return np.where(paid.any(axis=0), (year - 1 + part)[0], np.nan)
