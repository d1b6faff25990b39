"""A verification whose steps a test framework hands out, to one rig or to several."""
