"""Valves: the sections that they shut, the gas lost until then, and what better valves save."""
