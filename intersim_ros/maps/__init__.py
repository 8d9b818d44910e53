"""Reads a junction from a Lanelet2 map or a SUMO network, and writes a road as a Lanelet2 map."""
