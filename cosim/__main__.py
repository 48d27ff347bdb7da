"""Lets `python -m cosim` run the command line."""

from cosim.cli.commands import main

main()
