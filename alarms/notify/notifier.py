"""Route each call to its channels, by way of the outbox, and deliver what waits there."""

import logging
from collections import defaultdict
from collections.abc import Sequence
from datetime import UTC, tzinfo

from alarms.alarm import PLANT, Alarm
from alarms.ledger import Ledger, wall_clock
from alarms.lifecycle import RANK
from alarms.notify.channels import (
    RESEND,
    Alertmanager,
    Channel,
    DeliveryError,
    Publish,
    open_channel,
)
from alarms.notify.wording import Occasion, Wording
from alarms.records import Record
from alarms.settings import ChannelSettings, NotifySettings
from twin.errors import InputError
from twin.frame import MINUTE, SECOND

STUCK = 15 * MINUTE
"""A channel that has delivered nothing for this long is itself an alarm."""
_FAILING = "notification_failing"
_ENDINGS = ("returned", "retracted")

_log = logging.getLogger(__name__)


class Notifier:
    """Any number may run on one ledger: the outbox lends each notification to only one."""

    def __init__(
        self,
        ledger: Ledger,
        settings: NotifySettings,
        plant: str,
        *,
        zone: tzinfo = UTC,
        console: str | None = None,
        publish: Publish | None = None,
    ) -> None:
        """``console`` is the service's own address, for use if the settings give none."""
        self._ledger = ledger
        self._routes = settings.channels
        self._patience = round(settings.give_up * SECOND)
        self._wording = Wording(plant, zone, settings.console or console)
        self._revision = 0
        self._resend_at = 0
        self._channels: dict[str, Channel] = {}
        for name, route in self._routes.items():
            try:
                self._channels[name] = open_channel(route, publish, ledger.now)
            except InputError as error:
                raise InputError(f"notify.channels.{name}: {error}") from None

    def run(self) -> None:
        """Call this every few seconds, even with no channels: it also ends the shelves."""
        with self._ledger.transaction():
            self._ledger.alarms.settle()
            present = self._ledger.alarms.present()
            self._post_calls(present)
            self._post_restorations(present)
            self._post_endings()
            self._post_advice()
            revision = self._ledger.revision()
        self._revision = revision
        for name in self._channels:
            self._deliver(name)
        self._keep_firing(present)
        self._watch_queues()

    def _post_calls(self, present: Sequence[Alarm]) -> None:
        others = _spoken_for(present)
        for alarm in present:
            life = alarm.life
            if life.state != "unacknowledged" or life.called_at is None:
                continue
            posted, call = self._posted(alarm), f"call {life.calls}"
            waited = (self._ledger.now() - life.called_at) / SECOND
            for name, route in self._routes.items():
                due = (name, call) not in posted and max(waited, 0) >= route.after
                if due and _concerns(name, route, alarm, others[alarm.id]):
                    earlier = [notice for (to, _), notice in posted.items() if to == name]
                    occasion = _occasion(alarm, route, earlier)
                    notice = self._wording.alarm(alarm, occasion, others[alarm.id])
                    self._post(name, f"alarm {alarm.id}", call, notice)

    def _post_restorations(self, present: Sequence[Alarm]) -> None:
        """Whoever was last told that an alarm had ended is told that it is active again."""
        for alarm in present:
            if alarm.reason and alarm.life.annunciated and not alarm.awaits_readings:
                for name, notices in self._told(alarm).items():
                    if notices[-1]["event"] in _ENDINGS:
                        notice = self._wording.alarm(alarm, "restored")
                        self._post(name, f"alarm {alarm.id}", f"restored {len(notices)}", notice)

    def _post_endings(self) -> None:
        stale = self._ledger.now() - self._patience
        for alarm in self._ledger.alarms.changed_since(self._revision):
            if alarm.ended_at is None or alarm.ended_at <= stale or alarm.awaits_readings:
                continue
            for name, notices in self._told(alarm).items():
                if self._routes[name].returns and notices[-1]["event"] not in _ENDINGS:
                    again = f" {len(notices)}" * (notices[-1]["event"] == "restored")
                    notice = self._wording.alarm(
                        alarm, "retracted" if alarm.retracted else "returned"
                    )
                    self._post(name, f"alarm {alarm.id}", f"end {alarm.life.calls}{again}", notice)

    def _post_advice(self) -> None:
        for logged in self._ledger.advice.changed_since(self._revision):
            if logged.news and logged.state == "open":
                for name, route in self._routes.items():
                    if route.advice and (not route.assets or logged.advice.asset in route.assets):
                        notice = self._wording.advice(logged)
                        self._post(name, f"advice {logged.id}", "issued", notice)

    def _post(self, channel: str, subject: str, occasion: str, notice: Record) -> None:
        identity = f"{subject} {occasion}".replace(" ", "-")
        self._ledger.outbox.post(channel, subject, occasion, {"id": identity, **notice})

    def _posted(self, alarm: Alarm) -> dict[tuple[str, str], Record]:
        return self._ledger.outbox.posted(f"alarm {alarm.id}")

    def _told(self, alarm: Alarm) -> dict[str, list[Record]]:
        """What each channel has been sent about an alarm, oldest first."""
        told = defaultdict(list)
        for (name, _), notice in self._posted(alarm).items():
            if name in self._routes:
                told[name].append(notice)
        return told

    def _deliver(self, name: str) -> None:
        """Stop at the first failure, so that a dead channel costs one time-out a run."""
        outbox = self._ledger.outbox
        while notification := outbox.claim(name):
            try:
                self._channels[name].send(notification.body)
            except DeliveryError as error:
                _log.warning("could not notify %r of %s: %s", name, notification.subject, error)
                outbox.failed(notification, str(error), self._patience)
                return
            outbox.delivered(notification)

    def _keep_firing(self, present: Sequence[Alarm]) -> None:
        if self._ledger.now() < self._resend_at:
            return
        self._resend_at = self._ledger.now() + RESEND
        others = _spoken_for(present)
        for name, channel in self._channels.items():
            if not isinstance(channel, Alertmanager):
                continue
            notices = [
                self._wording.alarm(alarm, "raised", others[alarm.id])
                for alarm in present
                if alarm.life.annunciated and any(to == name for to, _ in self._posted(alarm))
            ]
            try:
                if notices:
                    channel.keep_firing(notices)
            except DeliveryError as error:
                _log.warning("could not remind %r of the active alarms: %s", name, error)

    def _watch_queues(self) -> None:
        book, waiting = self._ledger.alarms, self._ledger.outbox.waiting()
        for name, (count, since, error) in waiting.items():
            if name not in self._routes:
                self._ledger.outbox.discard(name)
            elif error and self._ledger.now() - since >= STUCK:
                evidence = f"{count} waiting to be sent to {name}: {error}."
                remedy = (
                    "Check the channel's address and network, then run `desaltwin notify test`."
                )
                book.raise_own(_FAILING, evidence, remedy, indicator=name)
        for finding in (alarm.finding for alarm in book.own()):
            if finding.cause == _FAILING and finding.indicator not in waiting:
                book.clear_own(_FAILING, indicator=finding.indicator)


def send_test(settings: NotifySettings, channel: str, plant: str, publish: Publish) -> None:
    """Send a test notice at once, with no outbox. Raises ``DeliveryError`` if it fails."""
    notice = {"id": f"test-{wall_clock()}", **Wording(plant, UTC, settings.console).test()}
    open_channel(settings.channels[channel], publish, wall_clock).send(notice)


def _spoken_for(alarms: Sequence[Alarm]) -> defaultdict[int | None, list[Alarm]]:
    others = defaultdict(list)
    for alarm in alarms:
        others[alarm.explained_by].append(alarm)
    return others


def _concerns(name: str, route: ChannelSettings, alarm: Alarm, others: Sequence[Alarm]) -> bool:
    if (alarm.finding.cause, alarm.finding.indicator) == (_FAILING, name):
        return False
    alarms = [alarm, *others]
    return any(
        RANK[each.life.worst] >= RANK[route.severity]
        and (not route.assets or each.finding.asset in (PLANT, *route.assets))
        for each in alarms
    )


def _occasion(alarm: Alarm, route: ChannelSettings, earlier: Sequence[Record]) -> Occasion:
    if not earlier:
        return "escalated" if route.after else "raised"
    return "reminder" if earlier[-1]["severity"] == alarm.life.worst else "worsened"
