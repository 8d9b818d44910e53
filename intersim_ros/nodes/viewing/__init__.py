"""Draws the road and its traffic as markers, and writes bags."""
