"""Where the copper and the plates are: outlines, turns, poses and contact."""
