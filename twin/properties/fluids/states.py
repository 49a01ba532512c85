"""A fluid's properties from its equation of state."""

import math
import threading
from collections.abc import Mapping
from functools import cache
from typing import Any, Literal

import numpy as np
from numpy.typing import ArrayLike

from twin.frame import Floats
from twin.properties.fluids.table import Table

Property = Literal[
    "pressure", "temperature", "enthalpy", "entropy", "density", "heat_capacity", "quality"
]

_KEYS = {
    "pressure": "P",
    "temperature": "T",
    "enthalpy": "Hmass",
    "entropy": "Smass",
    "density": "Dmass",
    "heat_capacity": "Cpmass",
    "quality": "Q",
}
# A solver holds the state that it last found, so only one thread may use it at a time.
_SOLVING = threading.Lock()


@cache
def _solver(fluid: str, vapour: bool) -> Any:
    from CoolProp import CoolProp

    solver = CoolProp.AbstractState("HEOS", fluid)
    if vapour:
        solver.specify_phase(CoolProp.iphase_gas)
    return solver


def state(fluid: str, wanted: Property, *, vapour: bool = False, **given: ArrayLike) -> Floats:
    """One property from two others. It is NaN wherever that state cannot be solved.

    ``vapour`` says that the fluid is a gas, which a pressure and a temperature leave open on the
    saturation line. Do not say so near the critical point.

    ``fluid`` is CoolProp's name for it. Pressure is in Pa (absolute), temperature in K, enthalpy in
    J/kg, entropy and heat capacity in J/(kg K), and density in kg/m3. Quality is the vapour's share
    of the mass.

    >>> state("Water", "temperature", pressure=[101_325, -1], quality=0).round(2).tolist()
    [373.12, nan]
    """
    from CoolProp import CoolProp

    first, second, output = (CoolProp.get_parameter_index(_KEYS[n]) for n in (*given, wanted))
    xs, ys = np.broadcast_arrays(*(np.asarray(value, float) for value in given.values()))
    found = np.full(xs.size, np.nan)
    with _SOLVING:
        solver = _solver(fluid, vapour)
        for row, (x, y) in enumerate(zip(xs.ravel().tolist(), ys.ravel().tolist(), strict=True)):
            if not math.isfinite(x + y):
                continue
            try:
                solver.update(*CoolProp.generate_update_pair(first, x, second, y))
                found[row] = solver.keyed_output(output)
            except (ValueError, RuntimeError):
                # A failed solution can leave a phase imposed, which would spoil later rows.
                _solver.cache_clear()
                solver = _solver(fluid, vapour)
    return np.where(np.isfinite(found), found, np.nan).reshape(xs.shape)


def tabulated(
    fluid: str,
    wanted: Property,
    steps: Mapping[Property, float],
    tolerance: float,
    *,
    vapour: bool = False,
    **fixed: float,
) -> Table:
    """``state`` as a fast function of the properties in ``steps``, in that order.

    CoolProp's own tables are not used: from pressure and temperature they are silently wrong near
    the critical point, and they write to the user's home folder.

    ``steps`` gives the grid's spacing in each property's unit, and ``tolerance`` the error allowed
    in the unit of ``wanted``. ``fixed`` holds a property constant, as in ``quality=1``.
    """

    def exact(*values: Floats) -> Floats:
        given: dict[str, Any] = dict(zip(steps, values, strict=True))
        return state(fluid, wanted, vapour=vapour, **given, **fixed)

    return Table(exact, tuple(steps.values()), tolerance)
