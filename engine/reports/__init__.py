"""Self-contained HTML reports. They import matplotlib, so they are loaded only when asked for."""
