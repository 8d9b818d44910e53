"""Writes the result files, audits a run and draws its report."""
