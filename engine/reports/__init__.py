"""Self-contained HTML reports. `pages` imports matplotlib, so it is loaded only when asked for."""
