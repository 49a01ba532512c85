"""The CO2 refrigeration cycle, above and below the critical pressure. Pressures are absolute."""
