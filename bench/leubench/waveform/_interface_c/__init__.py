"""The LEU's cable: C1 data on the C6 sine."""
