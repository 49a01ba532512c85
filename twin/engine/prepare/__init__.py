"""From raw samples to steps of valid readings: resample, align and filter."""
