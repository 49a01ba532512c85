"""The equations of each machine, in a package with the name of its kind."""
