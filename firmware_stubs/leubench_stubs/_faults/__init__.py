"""The faults and firmware versions that a virtual rig can be given."""
