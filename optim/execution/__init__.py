"""Runs long work here or on a cluster, and saves it so that it can be resumed."""
