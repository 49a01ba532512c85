"""A cartridge filter ahead of the membranes."""
