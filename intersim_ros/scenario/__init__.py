"""Reads settings and users' files, and checks them."""
