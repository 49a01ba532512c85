"""The rotor's speed from a vibration record: a WAV file, or a table of samples."""

import math
import re
import struct
import warnings
from pathlib import Path
from typing import Any

import numpy as np

from ingest.files.options import FileOptions
from ingest.files.records import MAX_VALUES, read_numbers
from ingest.spelling import quoted
from twin.errors import InputError
from twin.frame import Floats
from twin.kinds.turbocharger.model import TurbochargerModel
from twin.kinds.turbocharger.options import shown
from twin.physics.turbocharger.vibration import blade_pass
from twin.spec import quantities as q

_WAV_MARKS = (b"RIFF", b"RIFX", b"RF64")
_MOST_WAV_BYTES = 4 * MAX_VALUES
_SMALL_UNITS = {
    r"(?<![a-z])(ms|msec|millis\w*)(?![a-z])": 1e-3,
    r"(?<![a-z])([uµμ]s)(?![a-z])": 1e-6,
}


def rotor_speed(
    model: TurbochargerModel,
    rotor: str | None,
    path: Path,
    rate: float | None,
    options: FileOptions,
) -> dict[str, Any]:
    """A rotor that does not state its blades or its rated speed borrows them from another."""
    name, rotors = rotor or model.installed, model.parameters.rotors
    ordered = sorted(rotors, key=lambda other: other != name)
    blades = next(filter(None, (rotors[each].blades for each in ordered)), None)
    rated = next(filter(None, (rotors[each].rated.speed for each in ordered)), None)
    if blades is None or rated is None:
        raise InputError(
            f"{model.asset.name}: to know where to look, give a rotor's `blades` and `rated.speed`"
        )
    channels, recorded_rate = read_record(path, options)
    if rate is not None and not 0 < rate < math.inf:
        raise InputError("--sample-rate: must be a number of samples a second, such as 25600")
    if (rate := rate or recorded_rate) is None:
        raise InputError(f"{path}: has no column of times, so add --sample-rate")
    try:
        peak = blade_pass(channels, rate, blades, rated)
    except InputError as error:
        raise InputError(f"{path}: {error}") from None
    return {
        "rotor": name,
        "speed_rpm": shown(peak.speed, q.SPEED, 0),
        "rated_speed_rpm": shown(rated, q.SPEED, 0),
        "blades": blades,
        "blade_pass_hz": shown(peak.frequency, None, 1),
        "resolution_hz": shown(peak.resolution),
        "prominence_db": shown(10 * math.log10(peak.prominence), None, 0),
    }


def read_record(path: Path, options: FileOptions) -> tuple[Floats, float | None]:
    """The samples by channel, and how many there are a second if the file tells."""
    with path.open("rb") as file:
        is_wav = file.read(4) in _WAV_MARKS
    return _read_wav(path) if is_wav else _read_table(path, options)


def _read_wav(path: Path) -> tuple[Floats, float]:
    from scipy.io import wavfile

    if path.stat().st_size > _MOST_WAV_BYTES:
        raise InputError(f"{path}: is over {_MOST_WAV_BYTES // 10**6} MB; a few seconds are enough")
    try:
        # Recorders add chunks of their own, which are rightly skipped.
        with warnings.catch_warnings(action="ignore", category=wavfile.WavFileWarning):
            rate, samples = wavfile.read(path)
    except (ValueError, EOFError, struct.error, UnboundLocalError, ZeroDivisionError):
        raise InputError(f"{path}: is not a whole, uncompressed WAV file; save it as PCM") from None
    if not np.isfinite(samples).all():
        raise InputError(f"{path}: holds samples that are not numbers")
    return np.atleast_2d(samples.T).astype(np.float64), float(rate)


def _read_table(path: Path, options: FileOptions) -> tuple[Floats, float | None]:
    """A column that only rises is a time or a row number. Every other one is a channel."""
    columns = read_numbers(path, options)
    rising = [name for name, v in columns.items() if v[-1] > v[0] and (np.diff(v) >= 0).all()]
    channels = [values for name, values in columns.items() if name not in rising]
    if not channels:
        raise InputError(f"{path}: has no column of vibration samples")
    rates = (_rate(path, name, columns[name]) for name in rising)
    return np.array(channels), next(filter(None, rates), None)


def _rate(path: Path, heading: str, times: Floats) -> float | None:
    """Times are in seconds, unless the heading says ms or µs."""
    words = heading.casefold()
    if re.search(r"freq|hz|cpm", words):
        raise InputError(f"{path}: {quoted(heading)} makes this a spectrum; give the time waveform")
    unit = next((size for unit, size in _SMALL_UNITS.items() if re.search(unit, words)), 1.0)
    steps, mean = np.diff(times), (times[-1] - times[0]) / (len(times) - 1)
    if unit == 1 and mean == 1:
        return None  # row numbers
    # Times printed with few decimals repeat and jump by one digit; a lost stretch jumps further.
    if steps.max() > 3 * steps[steps > 0].min():
        raise InputError(f"{path}: {quoted(heading)} has a gap; give one unbroken stretch")
    return float(1 / (mean * unit))
