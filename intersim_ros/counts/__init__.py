"""Reads turning-movement counts, and fits a scenario to them."""
