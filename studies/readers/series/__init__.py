"""Time series other than the currents, such as demand and prices."""
