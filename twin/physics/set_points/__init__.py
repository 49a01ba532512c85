"""What a train's pump and energy recovery draw at a set-point, and the cheapest set-points."""
