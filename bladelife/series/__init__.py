"""Fatigue of measured or simulated time series."""
