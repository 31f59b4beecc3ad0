"""The windIO 2 turbine format."""
