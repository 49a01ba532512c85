"""The alarms on record: how conditions become alarms, and what people do with them."""

from collections.abc import Iterable, Sequence
from dataclasses import replace

from pydantic import TypeAdapter

from alarms import lifecycle
from alarms.alarm import PLANT, Alarm, Source
from alarms.ledger import following
from alarms.ledger.database import CLEARED_AT, LARGEST_ID, SERVICE, Database, text
from alarms.ledger.recomputation import Recomputation
from alarms.lifecycle import RANK, RefusedError
from alarms.reasons import Reason
from alarms.records import Record
from alarms.settings import AlarmSettings
from alarms.suppression import GRACE, explanations
from twin.errors import InputError
from twin.frame import HOUR, SECOND, iso
from twin.verdicts import Finding, Severity

_ALARM = TypeAdapter(Alarm)
_PRESENT = "state IN ('unacknowledged', 'acknowledged', 'shelved', 'suppressed', 'out_of_service')"
_UNENDED = f"{CLEARED_AT} = {LARGEST_ID}"
_LISTED = """(state != 'retracted' OR json_extract(body, '$.life.calls')
    OR json_extract(body, '$.acknowledged_by') NOTNULL
    OR json_extract(body, '$.shelved_by') NOTNULL OR json_extract(body, '$.life.wrong'))"""
"""``Alarm.listed``, in SQL."""


class AlarmBook:
    def __init__(self, database: Database, settings: AlarmSettings) -> None:
        self._db = database
        self._settings = settings

    def get(self, number: int) -> Alarm:
        return _ALARM.validate_json(self._db.body("alarms", number))

    def select(
        self, *, asset: str | None = None, open_only: bool = False, limit: int = -1
    ) -> list[Alarm]:
        """Newest first. An alarm is open until it has ended and been acknowledged."""
        states = f"({_PRESENT} OR state = 'returned')" if open_only else _LISTED
        order = "ORDER BY raised_at DESC, id DESC LIMIT ?"
        return self._where(f"{states} AND asset = coalesce(?, asset) {order}", asset, limit)

    def present(self) -> list[Alarm]:
        """Those that are active, and those on the shelf."""
        return self._where(_PRESENT)

    def own(self) -> list[Alarm]:
        """The service's alarms whose condition holds, with those that were marked as wrong."""
        return self._where(f"source = 'service' AND {_UNENDED}")

    def changed_since(self, revision: int) -> list[Alarm]:
        return self._where("revision > ?", revision)

    def acknowledge(self, number: int, by: str, note: str = "") -> Alarm:
        with self._db.transaction():
            alarm = self.get(number)
            life = lifecycle.acknowledge(alarm.life)
            if life != alarm.life:
                by, note, now = text(by, "name"), text(note, "note"), self._db.now()
                alarm = replace(alarm, life=life, acknowledged_by=by, acknowledged_at=now)
                alarm = replace(alarm, acknowledgement_note=note)
                self._save(alarm, "acknowledged", by, note)
            return alarm

    def mark_wrong(self, number: int, by: str, note: str) -> Alarm:
        """End an alarm, and those that it speaks for. Only a new or worse fault comes back."""
        by, note = text(by, "name"), text(note, "note", required=True)
        with self._db.transaction():
            alarm = self.get(number)
            others = [other for other in self.present() if other.explained_by == number]
            for each in [] if alarm.life.wrong else [alarm, *others]:
                ended_at = self._db.now() if each.life.active else each.ended_at
                each = replace(each, life=lifecycle.mark_wrong(each.life), ended_at=ended_at)
                each = replace(each, marked_wrong_by=by, wrong_note=note, awaits_readings=False)
                self._save(each, "marked as wrong", by, note)
            return self.get(number)

    def shelve(self, number: int, by: str, duration: int, reason: str) -> Alarm:
        """Silence an alarm, and any recurrence of it, for ``duration`` ms."""
        longest = self._settings.longest_shelf * SECOND
        if not 0 < duration <= longest:
            raise InputError(f"an alarm is shelved for more than 0 and up to {longest / HOUR:g} h")
        by, reason = text(by, "name"), text(reason, "reason", required=True)
        with self._db.transaction():
            alarm, until = self.get(number), self._db.now() + duration
            life = lifecycle.shelve(alarm.life, until)
            alarm = replace(alarm, life=life, shelved_by=by, shelf_reason=reason)
            self._save(alarm, "shelved", by, f"until {iso(until)}: {reason}")
            return alarm

    def unshelve(self, number: int, by: str) -> Alarm:
        with self._db.transaction():
            alarm = self.get(number)
            alarm = replace(alarm, life=lifecycle.unshelve(alarm.life))
            self._save(alarm, "unshelved", by)
            return alarm

    def take_out_of_service(self, asset: str, by: str, reason: str) -> None:
        """Silence all of an asset's alarms until it is returned to service."""
        by, reason = text(by, "name"), text(reason, "reason", required=True)
        with self._db.transaction():
            row = asset, self._db.now(), by, reason
            self._db.run("REPLACE INTO out_of_service VALUES (?, ?, ?, ?)", *row)
            self._db.log(by, "taken out of service", f"asset {asset}", asset, reason)
            self.settle()

    def return_to_service(self, asset: str, by: str) -> None:
        with self._db.transaction():
            if not self._db.run("DELETE FROM out_of_service WHERE asset = ?", asset):
                raise RefusedError(f"{asset} is not out of service")
            self._db.log(by, "returned to service", f"asset {asset}", asset)
            self.settle()

    def out_of_service(self) -> dict[str, Record]:
        rows = self._db.rows("SELECT asset, since, who, reason FROM out_of_service")
        return {a: {"since": iso(since), "by": by, "reason": why} for a, since, by, why in rows}

    def raise_own(
        self,
        cause: str,
        evidence: str,
        remedy: str,
        *,
        asset: str = PLANT,
        indicator: str = "service",
        severity: Severity = "warning",
    ) -> None:
        """Raise an alarm of the service's own, or bring the active one up to date."""
        with self._db.transaction():
            now, alarm = self._db.now(), self._own(cause, asset, indicator)
            old = (
                alarm.finding if alarm else Finding(asset, indicator, cause, now, evidence, remedy)
            )
            finding = replace(old, latest=evidence)
            if RANK[severity] > RANK[old.severity]:
                finding = replace(finding, severity=severity, critical_at=now)
            self._follow(alarm or self._begin(finding, "service", now), finding, now)
            if alarm is None:
                self.settle()

    def clear_own(self, cause: str, *, asset: str = PLANT, indicator: str = "service") -> None:
        with self._db.transaction():
            if alarm := self._own(cause, asset, indicator):
                self.end([alarm])

    def end(self, alarms: Iterable[Alarm], reason: Reason | None = None) -> None:
        now = self._db.now()
        for alarm in alarms:
            if alarm.life.active or (alarm.life.wrong and alarm.finding.cleared_at is None):
                self._follow(alarm, replace(alarm.finding, cleared_at=now), now, reason)

    def sync(
        self, asset: str, findings: Sequence[Finding], notify_since: int | None, past: Recomputation
    ) -> bool:
        """Follow an asset's findings. Return whether any alarm is new, and so yet to be settled."""
        stored = self._where(
            f"asset = ? AND source = 'twin' AND {CLEARED_AT} >= ? ORDER BY id", asset, past.edge
        )
        spans = [following.alarm_span(alarm, past.fixed_before) for alarm in stored]
        pairing = past.pair(spans, list(map(following.finding_span, findings)))
        for alarm in (stored[old] for old in pairing.retracted if not stored[old].retracted):
            alarm = following.retract(alarm, self._db.now(), past.reason)
            self._save(alarm, "retracted", note=following.explanation(alarm))
        for alarm in (stored[old] for old in pairing.unconfirmed):
            if not past.waiting or alarm.finding.cause in following.QUICK_CAUSES:
                end = max(past.watermark, alarm.finding.raised_at)
                ended = replace(alarm.finding, cleared_at=end, forecast=None)
                self._follow(alarm, ended, notify_since, past.gap_reason or past.reason)
        # Those on record go first, so that one which has ended can hand its shelf to the next.
        for new, old in pairing.pairs.items():
            alarm, finding, found_at = stored[old], findings[new], None
            if following.keeps_its_start(alarm, finding, fixed=spans[old].fixed):
                found_at = finding.raised_at
                finding = following.with_start_of(alarm.finding, finding)
            if found_at != alarm.found_at:
                self._save(alarm := replace(alarm, found_at=found_at))
            self._follow(alarm, finding, notify_since, following.reason_for(finding, past))
        for finding in (findings[new] for new in pairing.new):
            alarm = self._begin(finding, "twin", notify_since)
            reason = following.reason_for(finding, replace(past, until=finding.raised_at - 1))
            self._follow(alarm, finding, notify_since, reason)
        return bool(pairing.new)

    def confirm(self, asset: str) -> None:
        """Live readings agree with the record, so send what was held back as history."""
        held = "json_extract(body, '$.awaits_readings')"
        for alarm in self._where(f"asset = ? AND (state = 'unacknowledged' OR {held})", asset):
            life = alarm.life
            life = lifecycle.confirm(life) if life.state == "unacknowledged" else life
            # The notifier drops an ending that is old, so one that was held back counts from now.
            ended_at = alarm.ended_at and self._db.now()
            confirmed = replace(alarm, life=life, awaits_readings=False, ended_at=ended_at)
            if confirmed != alarm:
                self._save(confirmed)

    def rename(self, old: str, new: str) -> int:
        """Give an asset's alarms to its new name. Return how many they are."""
        alarms = self._where("asset = ?", old)
        for alarm in alarms:
            self._save(replace(alarm, finding=replace(alarm.finding, asset=new)))
        self._db.run("UPDATE OR REPLACE out_of_service SET asset = ? WHERE asset = ?", new, old)
        return len(alarms)

    def settle(self) -> None:
        """Work out what is suppressed, end the shelves whose time is up, make the calls owed."""
        with self._db.transaction():
            now, idle = self._db.now(), self.out_of_service()
            alarms = self.present()
            # Of those that have ended, only one that still explains another has any effect.
            leaders = {a.explained_by for a in alarms if a.explained_by} - {a.id for a in alarms}
            for leader in sorted(leaders):
                alarms += self._where("id = ? AND ended_at > ?", leader, now - GRACE)
            muted = {a.id for a in alarms if self._settings.suppresses(a.finding)}
            explained = explanations(
                alarm
                for alarm in alarms
                if alarm.id not in muted and alarm.finding.asset not in idle
                if alarm.life.active or (alarm.ended_at or 0) > now - GRACE
            )
            for alarm in (a for a in alarms if not a.retracted):
                life, cause = alarm.life, alarm.explained_by
                if life.active:
                    cause = explained.get(alarm.id)
                    life = lifecycle.hold(
                        life,
                        suppressed=cause is not None or alarm.id in muted,
                        out_of_service=alarm.finding.asset in idle,
                    )
                settled = replace(alarm, life=lifecycle.advance(life, now), explained_by=cause)
                if settled != alarm:
                    state = settled.life.state
                    action = f"became {state}".replace("_", " ") * (state != alarm.life.state)
                    self._save(settled, action, note=f"by alarm {cause}" if cause else "")

    def _own(self, cause: str, asset: str, indicator: str) -> Alarm | None:
        for alarm in self._where(f"asset = ? AND source = 'service' AND {_UNENDED}", asset):
            finding = alarm.finding
            if (finding.cause, finding.indicator) == (cause, indicator):
                return alarm
        return None

    def _begin(self, finding: Finding, source: Source, notify_since: int | None) -> Alarm:
        news = following.is_news(finding.critical_at or finding.raised_at, notify_since)
        life = lifecycle.begin(finding.severity, news=news)
        alarm = Alarm(self._db.next_id("alarms"), source, finding, life)
        key = following.finding_span(finding).key
        for earlier in self._where("asset = ? AND state = 'shelved'", finding.asset):
            same = following.finding_span(earlier.finding).key == key
            recurs = same and not earlier.life.active
            if recurs and RANK[life.worst] <= RANK[earlier.life.worst]:
                self._save(replace(earlier, life=lifecycle.unshelve(earlier.life)))
                alarm = replace(
                    alarm,
                    life=replace(life, shelved_until=earlier.life.shelved_until),
                    shelved_by=earlier.shelved_by,
                    shelf_reason=earlier.shelf_reason,
                )
        self._save(alarm, "raised", note=finding.evidence)
        return alarm

    def _follow(
        self, alarm: Alarm, finding: Finding, notify_since: int | None, reason: Reason | None = None
    ) -> None:
        followed, action = following.follow(alarm, finding, self._db.now(), notify_since, reason)
        if followed != alarm:
            turned = followed.life.active != alarm.life.active
            self._save(followed, action, note=following.explanation(followed) if turned else "")

    def _save(self, alarm: Alarm, action: str = "", by: str = SERVICE, note: str = "") -> None:
        self._db.put(
            "alarms",
            id=alarm.id,
            asset=alarm.finding.asset,
            source=alarm.source,
            state=alarm.state,
            raised_at=alarm.finding.raised_at,
            ended_at=alarm.ended_at,
            body=_ALARM.dump_json(alarm).decode(),
        )
        if action:
            self._db.log(by, action, f"alarm {alarm.id}", alarm.finding.asset, note)

    def _where(self, condition: str, *values: object) -> list[Alarm]:
        rows = self._db.rows(f"SELECT body FROM alarms WHERE {condition}", *values)
        return [_ALARM.validate_json(body) for (body,) in rows]
