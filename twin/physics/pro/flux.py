"""Water and salt across a patch of membrane whose active layer faces the draw solution.

Eq. 13 of Fallah and Mohammadpourfard (2011), after Achilli, Cath and Childress (2009)::

    J = A ((πD exp(-J/k) - πF exp(J K)) / (1 + B/J (exp(J K) - 1)) - ΔP)

The draw is diluted in its film (outer polarisation), the feed is concentrated in the support
layer (inner polarisation), and salt that leaks back gathers there too.
"""

from dataclasses import dataclass
from typing import Self

import numpy as np

from twin.frame import Floats
from twin.properties.water.correlation import REFERENCE_TEMPERATURE, Values

_WATER_CONSTANT = 2500.0  # K: permeation and diffusion both follow water's fluidity, roughly
_SALT_CONSTANT = 4000.0  # K
_FROM_COLD = 8  # Newton steps


@dataclass(frozen=True, eq=False)
class Membrane:
    """The four transport coefficients of eq. 13. All pressures are in Pa and fluxes in m/s."""

    water_permeability: Values
    """A, in m/(s Pa)."""
    salt_permeability: Values
    """B, in m/s."""
    support_resistance: Values
    """K, in s/m: the support layer's structural parameter over the salt's diffusivity."""
    mass_transfer: Values
    """k, in m/s, in the draw channel."""

    def at(self, temperature: Values) -> Self:
        """This membrane, known at 25 °C, at that temperature.

        A and k are multiplied by ``exp(2500 (1 / 298.15 - 1 / T))``, with T in kelvin, and the
        resistance K is divided by it. B has the same form, with 4000.
        """
        warmth = 1 / REFERENCE_TEMPERATURE - 1 / temperature
        fluidity = np.exp(_WATER_CONSTANT * warmth)
        return type(self)(
            self.water_permeability * fluidity,
            self.salt_permeability * np.exp(_SALT_CONSTANT * warmth),
            self.support_resistance / fluidity,
            self.mass_transfer * fluidity,
        )

    def flux(self, draw: Values, feed: Values, pressure: Values) -> Floats:
        """Of water, in m/s, from two osmotic pressures and the hydraulic one between them.

        It is NaN where the pressure is enough to reverse the flow.

        >>> membrane = Membrane(1.87e-12, 1.11e-7, 4.52e5, 8.48e-5)
        >>> round(float(membrane.flux(2763e3, 0.0, 1300e3)) * 1300e3, 2)  # W/m2
        2.87
        """
        spare = self.reversal_pressure(draw, feed) - pressure
        ideal = self.water_permeability * (draw - feed - pressure)
        # Start above the root: the support layer alone allows no more than this.
        leak = self.salt_permeability / self.water_permeability
        most = np.log((draw + leak) / (feed + leak + 1.0)) / (self.support_resistance + 1e-9)
        flux = np.where(spare > 0, np.minimum(ideal, most), np.nan)
        for _ in range(_FROM_COLD):
            flux = self.refine(flux, draw, feed, pressure)
        return flux

    def refine(self, flux: Floats, draw: Values, feed: Values, pressure: Values) -> Floats:
        """One step of Newton's method towards the flux."""
        resistance, salt = self.support_resistance, self.salt_permeability
        diluted, growth = draw * np.exp(-flux / self.mass_transfer), np.expm1(flux * resistance)
        concentrated = feed * (1 + growth)
        leak = salt * growth / flux
        across = flux / self.water_permeability + pressure
        surplus = diluted - concentrated - across * (1 + leak)
        slope = (
            diluted / self.mass_transfer
            + concentrated * resistance
            + (1 + leak) / self.water_permeability
            + across * (salt * resistance * (1 + growth) - leak) / flux
        )
        return np.asarray(flux + surplus / slope)

    def reverse_salt_flux(self, flux: Values, pressure: Values, strength: Values) -> Floats:
        """In kg/(m2 s): ``B (J / A + ΔP) / strength``.

        ``strength`` is the osmotic pressure of each kg/m3 of the salt, in Pa m3/kg.
        """
        across = flux / self.water_permeability + pressure
        return np.asarray(self.salt_permeability * across / strength)

    def reversal_pressure(self, draw: Values, feed: Values) -> Floats:
        """The hydraulic pressure at which the flux is zero: ``(πD - πF) / (1 + B K)``."""
        return np.asarray((draw - feed) / (1 + self.salt_permeability * self.support_resistance))
