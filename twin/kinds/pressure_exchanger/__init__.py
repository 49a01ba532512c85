"""An isobaric pressure exchanger, or an array of them, with its booster pump."""
