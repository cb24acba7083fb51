"""A table's times: dates, epochs and zones, brought to UTC."""
