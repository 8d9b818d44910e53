"""Sweeps: many runs, with confidence intervals."""
