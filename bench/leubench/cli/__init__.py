"""The command line: parse, call one job, show."""

from leubench.cli._main import main

__all__ = ["main"]
