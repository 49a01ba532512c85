"""Work out a monthly report, from data files or from the store."""
