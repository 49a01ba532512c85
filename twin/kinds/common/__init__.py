"""What the kinds share: advice in money, simulation, and the means to draft a plant file."""
