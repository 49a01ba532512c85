"""A laboratory's analysis of the feed, and the limits that the antiscalant's supplier gives."""

import math
import re
from typing import Annotated, Self

from pydantic import BeforeValidator, Field, model_validator
from pydantic_core import core_schema

from twin.properties.scaling import CALCIUM_CARBONATE, SOLUTES, Composition
from twin.properties.water import seawater
from twin.properties.water.correlation import REFERENCE_TEMPERATURE
from twin.spec import parameters as p
from twin.spec import quantities as q

USUAL_IMBALANCE, _LARGEST_IMBALANCE = 0.05, 0.10
"""Of the charge: a sound analysis is within the first, and one past the second is refused."""
_LEAST_CHARGE = 3.0  # eq/m3: a fresher water's imbalance is taken against this much
_MOST_SOLIDS = 100.0  # kg/m3
_CARBONATE = 60.009e-3  # kg/mol
_OTHER_NAMES = {
    "ca": "calcium", "mg": "magnesium", "na": "sodium", "k": "potassium", "sr": "strontium",
    "ba": "barium", "nh4": "ammonium", "fe": "iron", "mn": "manganese", "cl": "chloride",
    "so4": "sulfate", "sulphate": "sulfate", "no3": "nitrate", "f": "fluoride", "br": "bromide",
    "b": "boron", "sio2": "silica", "hco3": "bicarbonate", "co3": "carbonate",
}  # fmt: skip
# The forms in which a solute may be reported, in kg for each mol of it. Any ion may be as CaCO3.
_FORMS = {
    "alkalinity": {"HCO3": 61.017e-3},
    "bicarbonate": {"HCO3": 61.017e-3},
    "carbonate": {"CO3": _CARBONATE},
    "silica": {"SiO2": 60.084e-3, "Si": 28.085e-3},
    "sulfate": {"SO4": 96.06e-3, "S": 32.06e-3},
    "nitrate": {"NO3": 62.004e-3, "N": 14.007e-3},
    "ammonium": {"NH4": 18.038e-3, "N": 14.007e-3},
}
_FORM = re.compile(r" (?:as ([a-z0-9]+)|(caco3))$", re.IGNORECASE)
_MOLAR = re.compile(r"(mmol|meq) ?/ ?l$", re.IGNORECASE)
_LONGEST = 100


def _mass_and_charge(name: str) -> tuple[float, int]:
    if name == "carbonate":
        return _CARBONATE, 2
    solute = SOLUTES["alkalinity" if name == "bicarbonate" else name]
    return solute.molar_mass, abs(solute.charge)


def concentration(name: str, written: object, parse: p.UnitParser) -> float:
    """In kg/m3 of the solute's usual form. One below the detection limit is taken at that limit."""
    text = " ".join(str(written)[:_LONGEST].split()).removeprefix("<")
    mass, charge = _mass_and_charge(name)
    forms = {
        **_FORMS.get(name, {}),
        **({"CaCO3": CALCIUM_CARBONATE * charge / 2} if charge else {}),
    }
    form = _FORM.search(text)
    text = text[: form.start()] if form else text
    if molar := _MOLAR.search(text):
        each = charge if molar[1].lower() == "meq" else 1
        if not each:
            raise ValueError(f"{name} has no charge; give it in mg/L or mmol/L")
        return 1000 * parse(f"{text[: molar.start()]} mg/L", q.DISSOLVED_SOLIDS) * mass / each
    amount = parse(text, q.DISSOLVED_SOLIDS)
    choices = " or ".join(f'"mg/L as {each}"' for each in forms) or '"mg/L"'
    if form is None:
        if name == "alkalinity":
            raise ValueError(f'say how it is reported: {choices}, or "meq/L"')
        return amount
    stated = (form[1] or form[2]).lower()
    known = {each.lower(): value for each, value in forms.items()}
    known |= {symbol: mass for symbol, full in _OTHER_NAMES.items() if full == name}
    if stated not in known:
        raise ValueError(f"{name} is not reported as {form[1] or form[2]}; use {choices}")
    return amount * mass / known[stated]


class _AsReported(p.InUnits):
    def _to_si(self, value: object, info: core_schema.ValidationInfo) -> object:
        parse = (info.context or {}).get("parse")
        return concentration(info.field_name or "", value, parse) if parse else value


Amount = Annotated[float, Field(ge=0, le=_MOST_SOLIDS), _AsReported(q.DISSOLVED_SOLIDS)]


class WaterAnalysis(p.Parameters):
    ph: float = Field(ge=4, le=11)
    """Of the sample."""
    temperature: Annotated[p.Temperature, Field(ge=q.ZERO_CELSIUS, le=q.ZERO_CELSIUS + 50)] = (
        REFERENCE_TEMPERATURE
    )
    """At which the pH was measured."""
    conductivity: Annotated[float, Field(gt=0), p.InUnits(q.CONDUCTIVITY)] | None = None
    """Of the sample, at 25 °C. Without it, it is computed from the ions."""
    calcium: Amount
    """Each solute is in mg/L, ppm, µg/L, mmol/L or meq/L, or in "mg/L as CaCO3"."""
    magnesium: Amount = 0.0
    """Or `Mg`: each key may be the symbol, in any letter case."""
    sodium: Amount
    """Or `Na`."""
    potassium: Amount = 0.0
    """Or `K`."""
    strontium: Amount = 0.0
    """Without it, celestite is not judged."""
    barium: Amount = 0.0
    """Without it, barite is not judged. One below the detection limit may be "<0.01 mg/L"."""
    ammonium: Amount = 0.0
    """Or "mg/L as N"."""
    iron: Amount = 0.0
    """Dissolved. It counts in the charge balance only."""
    manganese: Amount = 0.0
    """The same."""
    chloride: Amount
    """Or `Cl`."""
    sulfate: Amount
    """Or "mg/L as S"."""
    nitrate: Amount = 0.0
    """Or "mg/L as N"."""
    fluoride: Amount = 0.0
    """Without it, fluorite is not judged."""
    bromide: Amount = 0.0
    """Or `Br`."""
    boron: Amount = 0.0
    """Or `B`."""
    silica: Amount = 0.0
    """As SiO2, or "mg/L as Si". Without it, silica is not judged."""
    alkalinity: Amount = 0.0
    """The total, in "mg/L as CaCO3", "mg/L as HCO3" or meq/L."""
    bicarbonate: Amount = 0.0
    """With `carbonate`, in place of `alkalinity`."""
    carbonate: Amount = 0.0
    """Or `CO3`."""

    @model_validator(mode="before")
    @classmethod
    def _by_full_names(cls, table: object) -> object:
        if not isinstance(table, dict):
            return table
        written: dict[str, str] = {}
        for key in table:
            name = _OTHER_NAMES.get(key.lower(), key.lower())
            name = name if name in cls.model_fields else key
            if written.setdefault(name, key) != key:
                raise ValueError(f"{written[name]} and {key} are both the {name}; remove one")
        return {name: table[key] for name, key in written.items()}

    @model_validator(mode="after")
    def _adds_up(self) -> Self:
        if not self.solutes["alkalinity"]:
            raise ValueError("add alkalinity or bicarbonate: calcite is the most common scale")
        if not self.calcium:
            raise ValueError('calcium must be above zero; give the detection limit, as "<1 mg/L"')
        if self.solids > _MOST_SOLIDS:
            raise ValueError(
                f"its solutes add up to {q.DISSOLVED_SOLIDS.show(self.solids)}, which no membrane "
                "is fed with; check their units"
            )
        if abs(self.imbalance) > _LARGEST_IMBALANCE:
            cations, anions = self._charges
            raise ValueError(
                f"its cations come to {cations:,.1f} meq/L and its anions to {anions:,.1f}, which "
                f"is {100 * abs(self.imbalance):.0f} % out of balance. Look for a missing "
                f"{'anion' if cations > anions else 'cation'}, a wrong unit, or a figure that "
                'should say "as CaCO3"'
            )
        return self

    @property
    def solutes(self) -> dict[str, float]:
        """In kg/m3, by the names of ``SOLUTES``."""
        summed = self.bicarbonate + 2 * self.carbonate / _CARBONATE * SOLUTES["alkalinity"][0]
        amounts = {name: getattr(self, name) for name in SOLUTES}
        return amounts | {"alkalinity": self.alkalinity or summed}

    @property
    def solids(self) -> float:
        return sum(self.solutes.values())

    @property
    def _charges(self) -> tuple[float, float]:
        """Of the cations and the anions, in eq/m3."""
        each = [c / SOLUTES[n].molar_mass * SOLUTES[n].charge for n, c in self.solutes.items()]
        return sum(c for c in each if c > 0), -sum(c for c in each if c < 0)

    @property
    def imbalance(self) -> float:
        """``(cations − anions) / (cations + anions)``."""
        cations, anions = self._charges
        return (cations - anions) / max(cations + anions, _LEAST_CHARGE)

    def composition(self) -> Composition:
        density = float(seawater.density(self.solids / (1000 + self.solids), REFERENCE_TEMPERATURE))
        shares = {name: amount / density for name, amount in self.solutes.items()}
        return Composition.of(shares, self.ph, self.temperature)


def _index(written: object) -> object:
    """Suppliers give most limits in per cent of saturation."""
    if not isinstance(written, str):
        return written
    share = re.fullmatch(r" *([1-9][\d,]{0,8}(?:\.\d{1,6})?) *% *", written)
    if share is None:
        raise ValueError('write a saturation index, such as 0.36, or a share, such as "230 %"')
    return math.log10(float(share[1].replace(",", "")) / 100)


Index = Annotated[float, Field(ge=-1, le=4), BeforeValidator(_index)]


class ScalingLimits(p.Parameters):
    lsi: float | None = Field(default=None, ge=-1, le=4)
    """The concentrate's Langelier index, in place of `calcite`, for a feed under 10 g/L."""
    calcite: Index = 1.8
    """Each mineral's is a saturation index, or a share of saturation such as "230 %"."""
    gypsum: Index = 0.36
    """230 %."""
    barite: Index = 1.78
    """6,000 %."""
    celestite: Index = 0.9
    """800 %."""
    fluorite: Index = 2.08
    """12,000 %."""
    silica: Index = 0.0
    """100 %."""
