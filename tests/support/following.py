"""A simulated plant whose crew can act on the twin's advice as the days go by."""

from tests.support.planted import day, hours
from twin.asset import Event
from twin.engine import Twin
from twin.kinds.common.simulation import measure


class Crew:
    """`truth(times)` gives each asset's true signals, and should go by what the crew has done."""

    def __init__(self, assets, truth, seed=1, first=0, every=2):
        self.assets, self.truth, self.seed, self.every = assets, truth, seed, every
        self.twin, self.today, self.events = Twin(list(assets.values())), first, []

    @property
    def now(self):
        return day(self.today)

    def run(self, days):
        times = hours(self.today + days)[24 * self.today :: self.every]
        truth, self.today = self.truth(times), self.today + days
        self.twin.feed({n: measure(a, times, truth[n], self.seed) for n, a in self.assets.items()})

    def active(self, action):
        return [a for a in self.twin.advice if a.action == action and a.withdrawn_at is None]

    def wait_for(self, action, most=120, stride=3):
        for _ in range(0, most, stride):
            if self.active(action):
                return self.active(action)[0]
            self.run(stride)
        raise AssertionError(f"no {action} in {[advice.action for advice in self.twin.advice]}")

    def record(self, asset, work, rotor=None, time=None):
        self.events.append(Event(time or self.now, asset, work, rotor))
        self.twin.record(self.events)

    def outcome(self, advice, most=40):
        for _ in range(0, most, 2):
            if advice.outcome:
                return advice.outcome
            self.run(2)
        raise AssertionError(f"no outcome for: {advice.summary}")
