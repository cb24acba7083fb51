"""Reads a table's times, whatever their form, epoch and zone, and converts them to UTC."""
