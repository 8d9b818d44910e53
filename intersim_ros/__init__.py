"""A signalised intersection with automated and human-driven vehicles."""

__version__ = "0.1.0"
