"""The measurements behind the manual's tables. `make bench` makes them, and rewrites those tables."""
