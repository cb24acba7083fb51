"""An auction bid

`pentland-firth` has the terms of a British contract for difference: an indexed price for 15 years,
tax, and a lender's loan. The price to bid is the one at which the owners just earn their target
return, so that the NPV of their equity is zero. Python gives money in euros, whatever the case's
currency.
"""

import matplotlib.pyplot as plt
import numpy as np

from tideworth import model, studies

eur_per_gbp = 1.18
case = studies.load_case("pentland-firth", {"eur_per_currency_unit": eur_per_gbp})
best = studies.optimise(case)  # the case's objective is the lowest bid
bid_eur_per_mwh, size_mw = best.results.bid_price_eur_per_mwh, best.results.installed_kw / 1000
print(f"Bid {bid_eur_per_mwh / eur_per_gbp:.0f} £/MWh for {size_mw:.0f} MW")

price = "finance.electricity_price_eur_per_mwh"
farm = case.changed(best.design | {price: bid_eur_per_mwh})
won = studies.evaluate(farm)
print(f"The lender gives £{won.debt_eur / eur_per_gbp / 1e6:.0f}m")
print(f"The owners earn {won.equity_irr:.1%}")

prices_gbp = np.linspace(250, 700, 46)
equity_npv_eur = model.evaluate(farm, {price: prices_gbp * eur_per_gbp}).equity_npv_eur
figure, axes = plt.subplots(figsize=(5, 3.2), dpi=170, layout="constrained")
axes.plot(prices_gbp, equity_npv_eur / eur_per_gbp / 1e6)
axes.plot(bid_eur_per_mwh / eur_per_gbp, 0, "o", label="The price to bid")
axes.set(xlabel="Contract's price (£/MWh)", ylabel="NPV of the equity (£m)")
axes.grid(alpha=0.3)
axes.legend()
figure.savefig("auction_bid.png")
