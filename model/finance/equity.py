"""The loan, and what it leaves to the owners."""

from functools import cached_property

import numpy as np

from tideworth.model.arrays import Array, ratio

from . import tax
from .cash_flow import CashFlow
from .irr import irr
from .timeline import geometric

DEBT_COLUMNS = [
    "debt_drawn_eur",
    "debt_service_eur",
    "interest_eur",
    "tax_with_debt_eur",
    "equity_eur",
    "dscr",
]


class Financed:
    """Debt is drawn with the spending, and repaid in level sums once the farm runs."""

    def __init__(self, flow: CashFlow) -> None:
        p, timeline = flow.p, flow.timeline
        log_rate = np.log1p(p["finance.debt_rate"])
        years = np.minimum(p["finance.debt_years"], timeline.life_years)
        self.debt_drawn_eur = p["finance.debt_share"] * flow.capex_eur
        owed_eur = np.sum(self.debt_drawn_eur * np.exp(-timeline.age * log_rate), axis=0)
        payment_eur = owed_eur * np.exp(log_rate) / geometric(-log_rate, years)
        self.debt_service_eur = payment_eur * timeline.first(years)
        self.interest_eur = self.debt_service_eur * -np.expm1((timeline.age - 1 - years) * log_rate)
        self.tax_with_debt_eur = tax.tax_eur(p, flow.profit_eur - self.interest_eur)
        available_eur = flow.margin_eur - self.tax_with_debt_eur
        self.dscr = ratio(available_eur, self.debt_service_eur)
        outlay_eur = flow.capex_eur - self.debt_drawn_eur + flow.decommissioning_eur
        self.equity_eur = available_eur - self.debt_service_eur - outlay_eur

    @cached_property
    def equity_irr(self) -> Array:
        return irr(self.equity_eur)
