"""Properties of the fluids: water and seawater, combustion gas, and CoolProp's."""
