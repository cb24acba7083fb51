"""Steel, failures and the discount rate

Which of three doubts matters most? Give each a distribution, and `sensitivity` finds its Sobol
index: the share of LCoE's variance that it causes. Only these three vary here. With the case's
default table, the currents and the model's own error vary too, and the range is far wider.
"""

from tideworth import studies

doubts = {
    "steel.price_factor": {"pert": [0.8, 1.0, 1.6]},  # least, likeliest and greatest
    "maintenance.failure_rate_factor": {"lognormal": {"median": 1.0, "sigma": 0.4}},
    "finance.discount_rate": {"uniform": [0.06, 0.12]},
}
case = studies.load_case("fall-of-warness", {"uncertainty.vary": doubts})

lcoe = studies.uncertainty(case).outputs.loc["lcoe_eur_per_mwh"]
print(f"LCoE is from {lcoe['q10']:.0f} to {lcoe['q90']:.0f} €/MWh in eight draws out of ten")

found = studies.sensitivity(case)
for name, share in found.indices.loc["lcoe_eur_per_mwh"]["ST"].items():
    print(f"{name}: {share:.0%} of its variance")
found.figures["tornado"].savefig("sensitivity.png")
