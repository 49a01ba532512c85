"""From indicators to findings with a cause, and to advice."""
