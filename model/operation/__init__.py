"""Repairs, their waits for tide and weather, and the availability that results."""
