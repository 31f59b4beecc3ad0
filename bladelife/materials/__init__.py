"""Fatigue data of materials: the library, material files, and fits to coupon tests."""
