"""From a plant file to a ``Plant``, or to one error that lists all that is wrong with it."""

from collections.abc import Sequence
from pathlib import Path

from ingest.tags import TagMap
from service.plant import source
from service.plant.assets import read_assets
from service.plant.events import read_events
from service.plant.like import with_likes
from service.plant.problems import Problems
from service.plant.routes import check_routes, misspelt_causes
from service.plant.schema import FORMAT, Plant, PlantTable, Tables
from service.plant.signals import SignalReader
from twin.errors import InputError

_READ_HERE = ("format", "plant", "assets", "events")


def load_plant(path: Path | str) -> Plant:
    text, warnings = source.read_text(Path(path))
    return parse_plant(text, Path(path), warnings)


def parse_plant(text: str, path: Path = Path("plant.toml"), warnings: Sequence[str] = ()) -> Plant:
    """``path`` names the file in messages, and anchors the relative paths in it.

    ``warnings`` are those about its encoding.
    """
    text, name = source.normalised(text), str(path)
    document = source.parse_toml(text, name, assumed=bool(warnings))
    problems = Problems(path, text)

    version = document.get("format")
    if type(version) is int and version > FORMAT:
        raise InputError(
            f"{name}: is in format {version}, and this desaltwin reads format {FORMAT}; upgrade it"
        )
    if type(version) is not int or version != FORMAT:
        problems.add(("format",), f"the file must begin with the line: format = {FORMAT}")

    rest = {key: value for key, value in document.items() if key not in _READ_HERE}
    others = problems.validate(Tables, rest, (), also=_READ_HERE)
    # With a stand-in for a faulty [plant], the assets' own problems are still found in this pass.
    plant = problems.validate(PlantTable, document.get("plant", {}), ("plant",))
    plant = plant or PlantTable(name="?")

    tables = document.get("assets")
    if not tables or not isinstance(tables, dict):
        problems.add(("assets",), "the plant needs an asset; begin one with [assets.NAME]")
        tables = {}
    wiring = SignalReader(problems)
    tables = with_likes(tables, problems, wiring.warnings.append)
    assets = read_assets(tables, plant, wiring)
    broken = tables.keys() - assets.keys()
    events = read_events(document.get("events", []), plant.timezone, assets, broken, problems)
    if others:
        check_routes(others, tables, problems)
        warnings = *warnings, *misspelt_causes(others, assets.values())

    problems.raise_any()
    if guesses := text.count("  # GUESS"):
        warnings = *warnings, f"{name}: {guesses} of its lines are still marked GUESS; check each"
    return Plant.model_construct(
        **dict(others or ()),
        name=plant.name,
        timezone=plant.timezone,
        display=plant.display,
        prices=plant.prices,
        assets=assets,
        events=events,
        tags=TagMap(wiring.routes, wiring.tag_units, wiring.quantities, wiring.scalings),
        warnings=(*warnings, *wiring.warnings),
    )
