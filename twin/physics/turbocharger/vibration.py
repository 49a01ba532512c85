"""The speed of a sealed rotor, from the blade-pass peak in its casing's vibration."""

from dataclasses import dataclass

import numpy as np

from twin.errors import InputError
from twin.frame import Floats

SEARCH = (0.7, 1.15)
"""Of the rated speed: turbine drops from half the rating to a third above it."""
LEAST_PROMINENCE = 10.0
"""Of a peak's power over the band's median. Averaged noise stays below about 4."""
_SEGMENTS = 8
_LEAST_BINS = 20


@dataclass(frozen=True)
class BladePass:
    """A blade-pass peak. ``prominence`` is its power over the median of the band searched."""

    frequency: float
    """Hz."""
    speed: float
    """Revolutions a second."""
    prominence: float
    resolution: float
    """The spectrum's line spacing, Hz. The peak is placed to a small part of it."""


def blade_pass(channels: Floats, rate: float, blades: int, rated_speed: float) -> BladePass:
    """The strongest line near ``blades * rated_speed`` in samples shaped (channel, time).

    Only that band is searched, as the feed pump and the shaft itself shake the casing harder.

    ``rate`` is in samples a second and ``rated_speed`` in rev/s; the samples may have any unit. The
    spectrum is Welch's, and ``speed = frequency / blades``. Raises ``InputError`` if the record is
    too short or too slowly sampled, or has no clear peak.
    """
    low, high = (share * blades * rated_speed for share in SEARCH)
    if rate <= 2 * high:
        raise InputError(
            f"at {rate:,.0f} samples a second the blade-pass peak, up to {high:,.0f} Hz, cannot be "
            f"seen; record at more than {2 * high:,.0f}"
        )
    duration, shortest = channels.shape[1] / rate, _SEGMENTS * _LEAST_BINS / (high - low)
    if duration < shortest:
        raise InputError(f"the record lasts {duration:.3f} s; it needs at least {shortest:.2f} s")

    frequencies, spectra = _welch(channels, rate)
    band = (frequencies >= low) & (frequencies <= high)
    frequencies, spectra = frequencies[band], spectra[:, band]
    # Each channel is set against its own floor, so units and gains do not matter.
    floors = np.median(spectra, axis=1, keepdims=True)
    lines = np.divide(spectra, floors, out=np.zeros_like(spectra), where=floors > 0).max(axis=0)
    peak = 1 + int(np.argmax(lines[1:-1]))
    if lines[peak] < max(LEAST_PROMINENCE, lines[0], lines[-1]):
        raise InputError(
            f"no peak stands out between {low:,.0f} and {high:,.0f} Hz; record on the "
            "turbocharger's casing while it runs, and check the sample rate"
        )
    # A Hann window's peak is close to a Gaussian, whose logarithm is a parabola.
    before, top, after = np.log(lines[peak - 1 : peak + 2])
    resolution = float(frequencies[1] - frequencies[0])
    frequency = float(
        frequencies[peak] + resolution * (before - after) / (before - 2 * top + after) / 2
    )
    return BladePass(frequency, frequency / blades, float(lines[peak]), resolution)


def _welch(channels: Floats, rate: float) -> tuple[Floats, Floats]:
    """Unscaled power spectra, summed over Hann windows that overlap by half.

    SciPy has this, but takes longer to import than all the rest of the command takes to run.
    """
    length = channels.shape[1] // _SEGMENTS
    window, spectra = np.hanning(length), np.zeros((len(channels), length // 2 + 1))
    for start in range(0, channels.shape[1] - length + 1, length // 2):
        segment = channels[:, start : start + length]
        spectra += np.abs(np.fft.rfft(window * (segment - segment.mean(axis=1)[:, None]))) ** 2
    return np.arange(spectra.shape[1]) * rate / length, spectra
