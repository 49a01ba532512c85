"""The best set-points for the trains."""
