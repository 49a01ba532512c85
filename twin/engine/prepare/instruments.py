"""Faults that show in one instrument's own readings: frozen, at its range's end, or silent."""

from dataclasses import dataclass

import numpy as np

from twin.engine.arrays import carry_forward, run_length
from twin.engine.prepare.alignment import Aligned
from twin.engine.prepare.instrument_map import Instrument, InstrumentMap
from twin.engine.prepare.latch import Delay, Latch
from twin.engine.prepare.resampling import Steps
from twin.frame import HOUR, Floats, Mask, Times
from twin.verdicts import Finding

# A live, noisy reading repeats now and then, a coarse one often. One is frozen when it has
# repeated this many times its usual run squared, since a coarse reading's runs have a long tail.
FROZEN_RUNS = 12
FROZEN_FOR = 12 * HOUR
LEAST_CHANGES = 30
"""A reading that has changed fewer times than this may be a set-point, and is never frozen."""
LONGEST_ORDINARY_RUN = 50
"""Longer runs add no more to the usual one, or one freeze would hide the next."""
RANGE_END = 1e-4
PINNED = Delay(steps=4, time=6 * HOUR)
RECOVERED = Delay(steps=3, time=HOUR)
AT_ONCE = Delay(steps=1, time=0)
ONE_LINK = 3
"""So many instruments that froze or fell silent together share one cause, and one finding."""

CHECK = "Check {tag} and its wiring, and calibrate it. What depends on it is not judged until then."


@dataclass
class Repeats:
    """How often each instrument repeats its value."""

    last: Floats
    run: Floats
    repeats: Floats
    changes: Floats

    def measure(self, steps: Steps, seen: Mask) -> tuple[Floats, Floats]:
        """How many times each reading has repeated, and how many would mean that it is frozen."""
        last = carry_forward(steps.constant, seen, self.last)
        same = seen & (steps.constant == last[:-1])
        changed = seen & ~same
        run = run_length(same, changed, self.run)
        repeats = self.repeats + np.cumsum(same & (run <= LONGEST_ORDINARY_RUN), axis=0)
        changes = self.changes + np.cumsum(changed, axis=0)
        self.last, self.run = last[-1].copy(), run[-1].copy()
        self.repeats, self.changes = repeats[-1].copy(), changes[-1].copy()
        usual = 1 + (repeats - np.minimum(run, LONGEST_ORDINARY_RUN)) / changes
        return run, np.where(changes >= LEAST_CHANGES, FROZEN_RUNS * usual**2, np.inf)


@dataclass
class InstrumentWatch:
    repeats: Repeats
    frozen: Latch
    pinned: Latch
    silent: Latch
    active: dict[str, Finding]
    """By the fault and the column."""

    @classmethod
    def start(cls, width: int) -> "InstrumentWatch":
        repeats = Repeats(np.full(width, np.nan), *np.zeros((3, width)))
        return cls(repeats, Latch.start(width), Latch.start(width), Latch.start(width), {})

    def check(
        self,
        steps: Steps,
        aligned: Aligned,
        in_use: Mask,
        contradicted: Mask,
        instrument_map: InstrumentMap,
        findings: list[Finding],
    ) -> tuple[Mask, Mask]:
        """Which readings to leave out, and which instruments have an active fault.

        A doubtful reading is left out well before its alarm, so that it cannot raise another.
        """
        times, values = steps.times, aligned.last_known
        reported = ~np.isnan(steps.mean)
        low, high = instrument_map.span
        margin = np.nan_to_num(RANGE_END * (high - low), posinf=0)
        at_end = steps.impossible | (values <= low + margin) | (values >= high - margin)
        at_end |= contradicted
        pinned = self.pinned.update(times, at_end, ~at_end, in_use, PINNED, RECOVERED)

        seen = in_use & reported & ~at_end & ~instrument_map.on_change
        run, too_long = self.repeats.measure(steps, seen)
        delay = Delay(too_long, FROZEN_FOR)
        frozen = self.frozen.update(times, run > 0, run == 0, seen, delay, RECOVERED)

        quiet, last_report = aligned.silent, aligned.reported_at
        silent = self.silent.update(times, quiet, ~quiet, in_use | reported, AT_ONCE, AT_ONCE)

        latches = {"frozen": frozen, "pinned": pinned, "silent": silent}
        ages = {
            "frozen": np.where(np.isfinite(too_long), run, 0),
            "silent": times[:, None] - last_report,
        }
        for row, fault, column in _transitions(latches):
            key, time = f"{fault} {column}", int(steps.closed_at[row])
            if key in self.active:
                self._release(key, time)
                continue
            together = _failed_together(ages[fault][row], column) if fault in ages else []
            shared = [self.active[k] for c in together if (k := f"{fault} {c}") in self.active]
            if shared:
                self.active[key] = shared[0]
                continue
            instrument, value = instrument_map.instruments[column], values[row, column]
            if together:
                finding = _lost_link([instrument_map.instruments[c] for c in together], fault, time)
            elif fault == "frozen":
                finding = _frozen(instrument, time, value, int(run[row, column]) + 1)
            elif fault == "pinned" and contradicted[row, column]:
                finding = _contradicted(instrument, time, value)
            elif fault == "pinned":
                finding = _pinned(instrument, time, value, steps.impossible[row, column])
            else:
                finding = _silent(instrument, time, int(last_report[row, column]))
            self.active[key] = finding
            findings.append(finding)
        return at_end | (run >= too_long / 3), (frozen | pinned | silent)[1:]

    def _release(self, key: str, time: int) -> None:
        finding = self.active.pop(key)
        if not any(other is finding for other in self.active.values()):
            finding.cleared_at = time


def _transitions(latches: dict[str, Mask]) -> list[tuple[int, str, int]]:
    transitions: list[tuple[int, str, int]] = []
    for fault, state in latches.items():
        where: Times = np.argwhere(state[1:] != state[:-1])
        transitions += [(row, fault, column) for row, column in where.tolist()]
    return sorted(transitions)


def _failed_together(ages: Floats, column: int) -> list[int]:
    """The instruments that have been in that state about as long, if they are enough."""
    alike = np.flatnonzero(np.abs(ages - ages[column]) <= 0.1 * ages[column])
    return alike.tolist() if len(alike) >= ONE_LINK else []


def _lost_link(instruments: list[Instrument], fault: str, time: int) -> Finding:
    tags = ", ".join(str(instrument.sensor.tag) for instrument in instruments)
    what = "stopped changing" if fault == "frozen" else "fell silent"
    evidence = f"{len(instruments)} signals {what} together: {tags}."
    remedy = "Check the controller or gateway that they share."
    first = instruments[0]
    return Finding(first.asset, first.signal.name, "no_data", time, evidence, remedy)


def _frozen(instrument: Instrument, time: int, value: float, count: int) -> Finding:
    evidence = (
        f"{instrument.label} has given the same reading, {instrument.quantity.show(value)}, "
        f"{count} times in a row while the plant ran, though it used to move."
    )
    return _finding(instrument, "sensor_fault", time, evidence, CHECK)


def _pinned(instrument: Instrument, time: int, value: float, impossible: bool) -> Finding:
    quantity = instrument.quantity
    fault = f"stays at {quantity.show(value)}, the end of its range,"
    if impossible:
        low, high = (f"{quantity.from_si(end):,g}" for end in instrument.signal.plausible)
        fault = f"keeps giving impossible readings, outside {low} to {high} {quantity.unit},"
    evidence = f"{instrument.label} {fault} while the plant runs."
    return _finding(instrument, "sensor_fault", time, evidence, CHECK)


def _contradicted(instrument: Instrument, time: int, value: float) -> Finding:
    evidence = (
        f"{instrument.label} reads {instrument.quantity.show(value)}, which is impossible "
        "beside the other readings while the plant runs."
    )
    return _finding(instrument, "sensor_fault", time, evidence, CHECK)


def _silent(instrument: Instrument, time: int, since: int) -> Finding:
    last = instrument.display.minute(since)
    evidence = f"{instrument.label} has sent nothing since {last}, while other signals go on."
    remedy = "Check {tag} and its link. If it reports only on change, set on_change = true."
    return _finding(instrument, "no_data", time, evidence, remedy)


def _finding(instrument: Instrument, cause: str, time: int, evidence: str, remedy: str) -> Finding:
    asset, signal, tag = instrument.asset, instrument.signal.name, instrument.sensor.tag
    return Finding(asset, signal, cause, time, evidence, remedy.format(tag=tag), sensor=tag)
