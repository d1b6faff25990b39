"""From project data to steps, in the order in which they are done."""
