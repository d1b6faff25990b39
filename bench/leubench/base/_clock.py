"""The one clock for durations and deadlines."""

from time import perf_counter

clock = perf_counter
"""Seconds from an arbitrary start. On Windows, `time.monotonic` ticks only every 15.6 ms."""
