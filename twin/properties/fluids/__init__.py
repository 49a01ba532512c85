"""Real fluids: the one wrapper round CoolProp, on arrays in SI, with absolute pressures.

CoolProp takes seconds to import, so it is loaded by the first state that is asked for.
"""

from twin.properties.fluids.states import state, tabulated

__all__ = ["state", "tabulated"]
