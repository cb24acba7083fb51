"""What one tidal-stream farm yields and costs: arrays in, arrays out."""

from .costs.method import CostMethod, FarmView, Input
from .costs.registry import register
from .errors import InputError
from .evaluation import Results, evaluate

__all__ = ["CostMethod", "FarmView", "Input", "InputError", "Results", "evaluate", "register"]
