"""A cost method of your own

A maker prices its turbine by the kW and by the rotor's area. This method replaces the turbines'
cost, and leaves all else to the built-in model. Its new input works like any other, in a case, a
search or a study of uncertainty.
"""

import matplotlib.pyplot as plt
import numpy as np

from tideworth import model, studies

price = model.Input(
    "acme.eur_per_kw",
    1500,
    unit="€/kW",
    uncertainty={"pert": [1200, 1500, 2400]},
    source="Invented",
)


def capex(farm):
    swept_m2 = farm.turbines * np.pi * farm.rotor_diameter_m**2 / 4
    nacelles_eur = farm.inputs["acme.eur_per_kw"] * farm.installed_kw
    return {"turbines": {"nacelles": nacelles_eur, "rotors": 2000 * swept_m2}}


model.register(model.CostMethod(name="acme", inputs=[price], capex=capex))

ratings_kw = np.linspace(500, 2000, 61)
figure, axes = plt.subplots(figsize=(5, 3.2), dpi=170, layout="constrained")
for method in ("bottom-up", "acme"):
    case = studies.load_case("fall-of-warness", {"costs.method": method})
    lcoe = model.evaluate(case, {"design.rated_power_kw": ratings_kw}).lcoe_eur_per_mwh
    print(f"{method}: {lcoe.min():.0f} €/MWh at {ratings_kw[lcoe.argmin()]:.0f} kW")
    axes.plot(ratings_kw, lcoe, label=method)
axes.set(xlabel="Rated power (kW)", ylabel="LCoE (€/MWh)")
axes.grid(alpha=0.3)
axes.legend()
figure.savefig("own_costs.png")
