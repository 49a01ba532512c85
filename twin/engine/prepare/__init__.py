"""From raw samples to steps that can be believed: resample, align and filter."""
