"""How near the concentrate of a water is to forming scale, by PHREEQC (Parkhurst and Appelo).

A mineral's saturation index is ``log10(ion activity product / solubility product)``: above zero
it can precipitate. The Pitzer database holds at the strength of a seawater brine. It has no
fluorine, so fluorite comes from the ordinary one. The library is loaded at the first use.
"""

import math
import threading
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cache, cached_property, lru_cache
from itertools import product
from typing import Any, NamedTuple

import numpy as np

from twin.frame import Floats
from twin.spec.quantities import CONDUCTIVITY, ZERO_CELSIUS


class Solute(NamedTuple):
    molar_mass: float
    """In kg/mol, of the form that laboratories report."""
    charge: int
    element: str
    """PHREEQC's name. An ion that forms none of the minerals stands in as sodium or chloride."""


SOLUTES = {
    "calcium": Solute(40.078e-3, 2, "Ca"),
    "magnesium": Solute(24.305e-3, 2, "Mg"),
    "sodium": Solute(22.990e-3, 1, "Na"),
    "potassium": Solute(39.098e-3, 1, "K"),
    "strontium": Solute(87.62e-3, 2, "Sr"),
    "barium": Solute(137.33e-3, 2, "Ba"),
    "ammonium": Solute(18.038e-3, 1, "Na"),
    "iron": Solute(55.845e-3, 2, "Fe"),
    "manganese": Solute(54.938e-3, 2, "Mn"),
    "chloride": Solute(35.453e-3, -1, "Cl"),
    "sulfate": Solute(96.06e-3, -2, "S(6)"),
    "nitrate": Solute(62.004e-3, -1, "Cl"),
    "fluoride": Solute(18.998e-3, -1, "F"),
    "bromide": Solute(79.904e-3, -1, "Br"),
    "boron": Solute(10.81e-3, 0, "B"),
    "silica": Solute(60.084e-3, 0, "Si"),
    "alkalinity": Solute(61.017e-3, -1, "Alkalinity"),  # as bicarbonate
}
MINERALS = {
    "calcite": ("Calcite", "calcium", "alkalinity"),
    "gypsum": ("Gypsum", "calcium", "sulfate"),
    "barite": ("Barite", "barium", "sulfate"),
    "celestite": ("Celestite", "strontium", "sulfate"),
    "fluorite": ("Fluorite", "calcium", "fluoride"),
    "silica": ("SiO2(a)", "silica"),
}
"""PHREEQC's name for each, and the solutes that it is made of."""
CALCIUM_CARBONATE = 100.087e-3  # kg/mol

_PITZER, _ORDINARY = "pitzer.dat", "phreeqc.dat"
_MISSING = -90  # PHREEQC's index for a mineral that lacks one of its elements is about -99
_STRONGEST_BRINE, _MOST_CONCENTRATED = 0.2, 25.0  # kg in a kg of water, and a factor
_CURVE_POINTS = 9
_LATTICE = np.array([0.2, 7.5, 0.25])  # of the strength's logarithm, the temperature and the pH
_LIBRARY = threading.Lock()


@dataclass(frozen=True)
class Composition:
    """A water as a laboratory found it."""

    solutes: tuple[tuple[str, float], ...]
    """Names of ``SOLUTES``, each with its mol in a kg of water."""
    ph: float
    temperature: float
    """At which the pH was measured, in K."""

    @classmethod
    def of(cls, shares: Mapping[str, float], ph: float, temperature: float) -> "Composition":
        """From the kg of each solute in a kg of the solution."""
        water = 1 - sum(shares.values())
        moles = ((n, share / SOLUTES[n].molar_mass / water) for n, share in shares.items() if share)
        return cls(tuple(moles), ph, temperature)

    @cached_property
    def solids(self) -> float:
        """In kg for a kg of water."""
        return sum(moles * SOLUTES[name].molar_mass for name, moles in self.solutes)

    @cached_property
    def conductivity(self) -> float:
        """In S/m at 25 °C, from the mobility of its ions."""
        warm = _solution(dict(self.solutes), ZERO_CELSIUS + 25, self.ph)
        return CONDUCTIVITY.to_si(float(_run(_ORDINARY, [warm], ["SC"])[0, 0]))

    def times(self, strength: float) -> "Composition":
        return replace(self, solutes=tuple((n, moles * strength) for n, moles in self.solutes))


def concentrate(
    water: Composition, recoveries: Floats, temperature: float, ph: float | None = None
) -> dict[str, Floats]:
    """Each mineral's saturation index, the ``ph`` and the ``lsi`` at each recovery Y.

    The solutes grow by ``1 / (1 − Y)``. Carbon dioxide passes the membranes, so the carbon is
    ``(feed's − Y × CO2) / (1 − Y)``. A feed whose ``ph`` is not the analysis's has had more or less
    acid, which keeps its carbon and changes its alkalinity. What cannot be known is NaN.
    """
    solutes = dict(water.solutes)
    sample = _solution(solutes, water.temperature, water.ph)
    carbon = float(_run(_PITZER, [sample], ['TOT("C(4)")'])[0, 0])
    if ph is not None:
        del solutes["alkalinity"]
    feed = _solution(solutes, temperature, ph or water.ph, carbon)
    solutes["alkalinity"], gas = _run(_PITZER, [feed], ["ALK", 'MOL("CO2")'])[0].tolist()

    brines = [
        _solution(
            {name: moles / (1 - recovery) for name, moles in solutes.items()},
            temperature,
            ph or water.ph,
            (carbon - recovery * gas) / (1 - recovery),
        )
        for recovery in recoveries.tolist()
    ]
    asked = {name: f'SI("{phase}")' for name, (phase, *_) in MINERALS.items()} | {"ph": '-LA("H+")'}
    found = dict(zip(asked, _run(_PITZER, brines, list(asked.values())).T, strict=True))
    if "fluoride" in solutes:
        found["fluorite"] = _run(_ORDINARY, brines, [asked["fluorite"]])[:, 0]
    factor, alkalinity = 1 / (1 - recoveries), solutes["alkalinity"]
    found["lsi"] = langelier(
        found["ph"],
        water.solids * factor,
        solutes.get("calcium", math.nan) * factor,
        (alkalinity if alkalinity > 0 else math.nan) * factor,
        temperature,
    )
    return found


def langelier(
    ph: Floats, solids: Floats, calcium: Floats, alkalinity: Floats, temperature: float
) -> Floats:
    """The Langelier saturation index, ``pH − pHs``, of amounts in a kg of water: kg, mol and eq.

    ``pHs = 9.3 + (log TDS − 1) / 10 − 13.12 log T + 34.55 − (log Ca − 0.4) − log alkalinity``, with
    T in K, the TDS in mg/L, and the other two in mg/L as CaCO3.
    """
    hardness, buffer = 1e6 * CALCIUM_CARBONATE * calcium, 0.5e6 * CALCIUM_CARBONATE * alkalinity
    saturated = 9.3 + (np.log10(1e6 * solids) - 1) / 10 - 13.12 * math.log10(temperature) + 34.55
    return np.asarray(ph - (saturated - (np.log10(hardness) - 0.4) - np.log10(buffer)))


@dataclass(frozen=True, eq=False)
class Saturation:
    """What ``concentrate`` gives for one feed, as curves against the recovery."""

    depths: Floats
    """Rising values of ``−ln(1 − Y)``, against which the indices are nearly straight."""
    curves: Mapping[str, Floats]

    def at(self, recovery: float) -> dict[str, float]:
        depth = -math.log1p(-recovery)
        return {n: float(np.interp(depth, self.depths, c)) for n, c in self.curves.items()}

    def recovery_at(self, name: str, index: float) -> float:
        """The lowest at which a curve reaches that index: at most the curves' end, and NaN if the
        curve is not known."""
        rising = np.maximum.accumulate(self.curves[name])
        if np.isnan(rising).any():
            return math.nan
        return -math.expm1(-float(np.interp(index, rising, self.depths)))


def saturation(
    water: Composition, strength: float, temperature: float, ph: float | None = None
) -> Saturation:
    """Of a feed with ``strength`` times the solutes of that water.

    It is interpolated between fixed feeds, each solved once, so that years of days cost little
    more than one, and no day's answer depends on those that were asked before.
    """
    place = np.array([math.log(strength), temperature - water.temperature, 0.0])
    place[2] = 0.0 if ph is None else ph - water.ph
    below, past = np.divmod(place / _LATTICE, 1)
    sides = [
        [(start * step, 1 - share), ((start + 1) * step, share)]
        for start, share, step in zip(below.tolist(), past.tolist(), _LATTICE.tolist(), strict=True)
    ]
    total: Floats | float = 0.0
    for corner in product(*sides):
        (grown, warmer, higher), weights = zip(*corner, strict=True)
        if weight := math.prod(weights):
            total = total + weight * _node(water, grown, warmer, None if ph is None else higher)
    names = *MINERALS, "ph", "lsi"
    return Saturation(_depths(water), dict(zip(names, np.asarray(total), strict=True)))


@lru_cache(maxsize=256)
def _depths(water: Composition) -> Floats:
    most = min(_MOST_CONCENTRATED, _STRONGEST_BRINE / water.solids)
    return np.linspace(0, math.log(most), _CURVE_POINTS)


@lru_cache(maxsize=4096)
def _node(water: Composition, grown: float, warmer: float, higher: float | None) -> Floats:
    ph = None if higher is None else water.ph + higher
    recoveries = -np.expm1(-_depths(water))
    found = concentrate(water.times(math.exp(grown)), recoveries, water.temperature + warmer, ph)
    return np.array(list(found.values()))


def _solution(
    solutes: Mapping[str, float], temperature: float, ph: float, carbon: float | None = None
) -> str:
    """With both the alkalinity and the carbon, PHREEQC takes the pH only as a first guess."""
    elements = {} if carbon is None else {"C(4)": carbon}
    for name, moles in solutes.items():
        element = SOLUTES[name].element
        elements[element] = elements.get(element, 0.0) + moles
    lines = (f"{element} {moles:.6e}" for element, moles in elements.items())
    return "\n".join(["units mol/kgw", f"temp {temperature - ZERO_CELSIUS}", f"pH {ph}", *lines])


def _run(database: str, solutions: Sequence[str], asked: Sequence[str]) -> Floats:
    """A row for each solution and a column for each BASIC expression; NaN if PHREEQC fails."""
    script = [
        "SELECTED_OUTPUT\n-reset false",
        f"USER_PUNCH\n-headings {' '.join(f'c{n}' for n in range(len(asked)))}",
        f"10 PUNCH {', '.join(asked)}",
        *(f"SOLUTION {number}\n{text}" for number, text in enumerate(solutions, 1)),
        "END",
    ]
    with _LIBRARY:
        library = _library(database)
        failed = any("nan" in text for text in solutions) or library.RunString("\n".join(script))
        if failed:
            _library.cache_clear()  # It may keep part of the input that it failed on.
            return np.full((len(solutions), len(asked)), np.nan)
        columns = library.GetSelectedOutput().values()
    # Its last digits depend on what it solved before.
    found = np.array([[float(f"{value:.5e}") for value in column] for column in columns]).T
    return np.where(found > _MISSING, found, np.nan)


@cache
def _library(database: str) -> Any:
    from phreeqc import Phreeqc

    library = Phreeqc()
    if library.LoadBuiltInDatabase(database):
        raise RuntimeError(f"PHREEQC cannot load {database}: {library.GetErrorString()}")
    return library
