"""Emulated oscilloscopes, and the voltages at their probes."""
