"""Many plants' histories, each in a folder of its own, analysed one by one or on Dask."""

import threading
from collections.abc import Generator, Sequence
from dataclasses import dataclass, field
from importlib.metadata import version
from pathlib import Path

from dashboards.report import Conclusion, Traces
from service.analysis.replay import analyze
from service.plant import load_plant
from service.plant.readings import read_files
from twin.errors import InputError

DATA_SUFFIXES = ".csv", ".tsv", ".gz", ".xlsx"
_NOT_DATA = ".", "~$"  # Hidden files, and the locks that Excel leaves.
_ONE_AT_A_TIME = threading.Lock()
"""A cluster's worker may have several threads, and matplotlib and CoolProp keep shared state."""


@dataclass(frozen=True)
class Job:
    """All that a worker is sent. It reads the files itself, and writes none."""

    folder: Path
    with_report: bool
    version: str = field(default_factory=lambda: version("desaltwin"))


@dataclass(frozen=True)
class Done:
    files: dict[str, bytes]
    """The results, by their suffix."""
    until: str
    alarms: int
    advice: int
    """``alarms`` and ``advice`` count what is still active."""
    headline: str
    warnings: list[str]


Outcome = Done | str
"""A plant's results, or why it has none."""


def plant_folders(fleet: Path, out: Path) -> list[Path]:
    """Each folder in the fleet's is a plant, but for hidden ones and that of the results."""
    folders = [
        path
        for path in _visible(fleet.resolve())
        if not path.is_file()
        and (any(path.glob("*.toml")) or not out.resolve().is_relative_to(path))
    ]
    if not folders:
        raise InputError(
            f"{fleet}: holds no plant; give each a folder in it, with its plant file and its data"
        )
    return folders


def in_turn(jobs: Sequence[Job]) -> Generator[tuple[Job, Outcome]]:
    return ((job, replay(job)) for job in jobs)


def replay(job: Job) -> Outcome:
    try:
        with _ONE_AT_A_TIME:
            return _replay(job)
    except InputError as error:
        return str(error)
    except OSError as error:
        return f"{error.filename or job.folder}: {error.strerror or error}"
    except Exception as error:  # noqa: BLE001 - whatever one plant does, the others go on
        return f"{error!r}; `desaltwin analyze` on its files will show where"


def _replay(job: Job) -> Done:
    if (own := version("desaltwin")) != job.version:
        raise InputError(f"a worker has desaltwin {own}; install {job.version} on each")
    plant_file, files = _contents(job.folder)
    plant = load_plant(plant_file)
    with read_files(plant, files) as readings:
        traces = Traces(plant.assets, readings.span)
        analysis = analyze(plant, readings, [traces] if job.with_report else [])
    report, results = analysis.account(), {".json": analysis.json()}
    if job.with_report:
        from dashboards.report.page import render

        results[".html"] = render(report, traces, files)
    return Done(
        results,
        until=report.date(report.span[1]),
        alarms=len(report.active),
        advice=len(report.current),
        headline=Conclusion(report).headline,
        warnings=list(report.warnings),
    )


def _contents(folder: Path) -> tuple[Path, list[Path]]:
    paths = _visible(folder)
    plant_files = [path for path in paths if path.suffix.lower() == ".toml"]
    files = [path for path in paths if path.suffix.lower() in DATA_SUFFIXES]
    if len(plant_files) != 1:
        found = ", ".join(path.name for path in plant_files) or "none"
        raise InputError(f"{folder}: must hold one plant file (.toml), and holds {found}")
    if not files:
        raise InputError(f"{folder}: holds no data file ({', '.join(DATA_SUFFIXES)})")
    return plant_files[0], files


def _visible(folder: Path) -> list[Path]:
    return sorted(path for path in folder.iterdir() if not path.name.startswith(_NOT_DATA))
