"""What the kinds share: advice in money, and simulated instruments."""
