"""The What if tab: sweeps and risk."""
