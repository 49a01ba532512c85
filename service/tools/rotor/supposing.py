"""Answer a what-if: with a turbocharger by comparing its rotors, and else by solving the train."""

from collections.abc import Mapping
from typing import Any, cast

from ingest.spelling import quoted, suggest
from service.plant import Plant
from service.tools.optimise import studies
from service.tools.rotor.choosing import one_of
from twin.asset import Asset
from twin.errors import InputError
from twin.kinds.turbocharger.model import TurbochargerModel
from twin.kinds.turbocharger.what_if import Overrides, what_if

_ROTOR, _TRAIN = "turbocharger", "ro_train"


def subject(plant: Plant, name: str | None) -> Asset:
    """That of the command line. Unnamed, the plant's only turbocharger, or else its only train."""
    turbochargers, trains = (
        [asset.name for asset in plant.assets.values() if asset.kind.name == kind]
        for kind in (_ROTOR, _TRAIN)
    )
    known, usual = [*turbochargers, *trains], turbochargers or trains
    if not known:
        raise InputError(f'the plant file has no asset of the kind "{_TRAIN}" or "{_ROTOR}"')
    if name is None and len(usual) > 1:
        several = "turbochargers" if turbochargers else "trains"
        raise InputError(f"the plant has {len(usual)} {several}: add --asset; {suggest('', known)}")
    chosen = one_of(name or usual[0], known, "--asset", "train or turbocharger")
    return deciding(plant, plant.assets[chosen])


def deciding(plant: Plant, asset: Asset) -> Asset:
    """A train's turbocharger, whose rotor decides where it runs, or else the asset itself."""
    if asset.kind.name not in (_ROTOR, _TRAIN):
        raise InputError(f"{quoted(asset.name)} is neither a train nor a turbocharger")
    rotors = (other for other in plant.assets.values() if other.kind.name == _ROTOR)
    return next((t for t in rotors if t.links.get("train") is asset), asset)


def check(asset: Asset, given: Mapping[str, float], rotor: str | None) -> None:
    if asset.kind.name == _TRAIN and rotor is not None:
        raise InputError(f"{quoted(asset.name)} has no turbocharger, and so no rotors")
    if asset.kind.name == _ROTOR and "recovery" in given:
        raise InputError(f"the rotor of {quoted(asset.name)} sets the recovery; suppose a rotor")
    if asset.kind.name == _ROTOR and "ph" in given:
        raise InputError("a pH does not bear on rotors; `desaltwin optimise` shows the scaling")


def answer(
    state: studies.PlantState,
    asset: Asset,
    given: Mapping[str, float],
    rotor: str | None,
    *,
    needs_readings: bool,
) -> dict[str, Any]:
    """``given`` is what is supposed, in SI. With no baseline, the plant file may stand in."""
    if asset.kind.name == _TRAIN:
        supposed = studies.Supposition(**given)
        return studies.supposing(state, asset, supposed, needs_readings=needs_readings)
    own, link = state.situation(asset.name), asset.links.get("train")
    train = state.situation(link.name) if link else None
    if needs_readings and link and not train:
        raise InputError(
            f"{link.name} has no baseline at the end of the data: that takes four weeks of steady "
            "running. Give more, or no files to use the rated point."
        )
    basis = own if own and train else cast(TurbochargerModel, state.model(asset))
    found = what_if(basis, Overrides(**given, rotor=rotor), train)
    return {"kind": _ROTOR, "asset": asset.name, **found}
