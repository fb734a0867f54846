"""Every measured figure in the manual. `make bench` runs them, and rewrites the tables in docs/."""
