"""Lets `python -m bladelife` stand in for the command."""

from bladelife.cli import main

main()
