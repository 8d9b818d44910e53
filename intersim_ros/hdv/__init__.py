"""Human-driven vehicles (HDVs): how they drive, and how they are predicted."""
