"""A centrifugal or positive-displacement pump, with its motor."""
