"""From what a reader saw to the outcome of a step."""
