"""What a kind of asset declares: its quantities, parameters, signals, indicators and model."""
