"""A signalised intersection with automated and human-driven vehicles."""
