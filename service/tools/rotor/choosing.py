"""What a user named on the command line: a turbocharger, a rotor, a quantity."""

from typing import cast

from ingest import units
from ingest.spelling import fold, quoted, suggest
from service.plant import Plant
from twin.errors import InputError
from twin.kinds.turbocharger.model import TurbochargerModel
from twin.spec.model import model_of
from twin.spec.quantities import Quantity


def turbocharger(plant: Plant, name: str | None) -> TurbochargerModel:
    """The one of that name, or the plant's only one, after the swaps that its plant file lists."""
    names = [asset.name for asset in plant.assets.values() if asset.kind.name == "turbocharger"]
    if not names:
        raise InputError('the plant file has no asset of the kind "turbocharger"')
    if name is None and len(names) > 1:
        raise InputError(
            f"the plant has {len(names)} turbochargers: add --asset; {suggest('', names)}"
        )
    asset = plant.assets[one_of(name or names[0], names, "--asset", "turbocharger")]
    model = cast(TurbochargerModel, model_of(asset))
    for event in sorted(plant.events, key=lambda event: event.time):
        if event.asset == asset.name:
            model = model.after(event)
    return model


def rotor_name(model: TurbochargerModel, name: str) -> str:
    return one_of(name, list(model.parameters.rotors), "--rotor", "rotor")


def one_of(name: str, known: list[str], flag: str, what: str) -> str:
    alike = [name] if name in known else [each for each in known if fold(each) == fold(name)]
    if len(alike) != 1:
        raise InputError(f"{flag}: there is no {what} {quoted(name)}; {suggest(name, known)}")
    return alike[0]


def quantity(flag: str, text: str, kind: Quantity) -> float:
    """In SI, where it must be above zero."""
    try:
        value = units.parse(text, kind)
    except ValueError as error:
        raise InputError(f"{flag}: {error}") from None
    if value <= 0:
        raise InputError(f"{flag}: must be more than {kind.show(0)}")
    return value
