"""From steps to each indicator's level, uncertainty and trend."""
