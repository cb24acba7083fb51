"""The optional extras, and how to install one."""

# As in pyproject.toml.
EXTRAS = {
    "dask": ("dask[distributed]>=2024.6",),
    "explore": ("shiny>=1.8", "uvicorn"),
    "gis": ("pyogrio>=0.10",),
    "sam": ("nrel-pysam>=7",),
}


def install_advice(extra: str) -> str:
    """Names the extra's own packages, which works however Tideworth itself was installed."""
    packages = " ".join(f'"{package}"' for package in EXTRAS[extra])
    return f"install the extra [{extra}], with `python -m pip install {packages}`"
