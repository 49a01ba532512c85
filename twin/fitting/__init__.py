"""What models share to fit themselves to a baseline, and to bridge gaps in readings."""
