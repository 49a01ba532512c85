"""Get a plant's dashboards into Grafana: as provisioning files, or through its HTTP API."""

import json
import re
from collections.abc import Callable, Collection, Mapping
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from alarms.records import one_line
from alarms.settings import web_address
from dashboards.grafana.alert import silence_rule
from dashboards.grafana.page import uid
from ingest.settings import influx_address
from twin.errors import InputError

PASSWORD_VARIABLE = "DESALTWIN_INFLUX_PASSWORD"
"""In Grafana's own environment."""
_PROVISIONING = "/etc/grafana/provisioning"
HOME = "home.json"
_ALERT_FOLDER = "desaltwin alerts"
"""Provisioning finds an alert's folder by its title, in which a plant's name could be misread."""
_TIMEOUT = 30.0  # s


@dataclass(frozen=True)
class Installation:
    plant: str
    dashboards: Mapping[str, dict[str, Any]]
    influx: str
    """The database's address as Grafana reaches it."""
    username: str

    def export(self, directory: Path, *, only: bool = False) -> Path:
        """Lay out Grafana's provisioning directory, and return the dashboards' folder in it.

        No secret is written: Grafana reads the password from its own environment. With
        ``only``, the plant takes the place of any others, and its overview is written as the home.
        """
        name = uid(self.plant, "desaltwin")
        folder = directory / "dashboards" / name
        provider = {
            "name": name,
            "folder": _literal(self.plant),
            "folderUid": name,
            "type": "file",
            "options": {"path": f"{_PROVISIONING}/dashboards/{name}"},
        }
        source = self._data_source(f"${{{PASSWORD_VARIABLE}}}", _literal)
        rule = silence_rule(self.plant)
        rules = [rule | {"title": _literal(rule["title"])}]
        group = {
            "orgId": 1,
            "name": name,
            "folder": _ALERT_FOLDER,
            "interval": "1m",
            "rules": rules,
        }
        # JSON is YAML too, and cannot be misread whatever the plant is called.
        files: dict[Path, dict[str, Any]] = {
            directory / "alerting" / f"{name}.yaml": {"apiVersion": 1, "groups": [group]},
            directory / "datasources" / f"{name}.yaml": {"apiVersion": 1, "datasources": [source]},
            directory / "dashboards" / f"{name}.yaml": {"apiVersion": 1, "providers": [provider]},
            **{folder / f"{page}.json": board for page, board in self.dashboards.items()},
        }
        if only:
            files[directory / HOME] = self.dashboards["overview"]
            for other in self.others(directory):
                _retire(directory, other)
        for path, content in files.items():
            _write(path, content)
        _remove_pages(folder, but=files.keys())  # those of kinds that the plant no longer has
        return folder

    def others(self, directory: Path) -> list[str]:
        """The folders of other plants that were exported there, or of this one's earlier names."""
        names = {path.stem for path in directory.glob("dashboards/*.yaml")}
        names.discard(uid(self.plant, "desaltwin"))
        return sorted(name for name in names if re.fullmatch(r"dt-[0-9a-f]{8}-desaltwin", name))

    def push(self, url: str, token: str, password: str | None) -> list[str]:
        """Create or update the data source, folder, alert and dashboards, and list the last."""
        parts = web_address(url)
        if parts.username is not None:
            raise InputError("Grafana's address may not hold a password: give it a token instead")
        try:
            from grafana_client import GrafanaApi
            from grafana_client.client import GrafanaException
        except ImportError:
            raise InputError(
                "pushing needs grafana-client: install desaltwin with its extra, "
                'as in `pip install ".[grafana]"`, or use `desaltwin grafana export`'
            ) from None
        origin = f"{parts.scheme}://{parts.netloc}"
        api = GrafanaApi(
            token,
            protocol=parts.scheme,
            host=parts.netloc,
            url_path_prefix=f"{parts.path.strip('/')}/".lstrip("/"),
            timeout=_TIMEOUT,
        )

        def has(get: Callable[[str], object], identity: str) -> bool:
            try:
                get(identity)
            except GrafanaException as error:
                if error.status_code != 404:
                    raise
                return False
            return True

        try:
            return [origin + path for path in self._send(api, has, password)]
        except GrafanaException as error:
            raise InputError(_refusal(origin, error.status_code, error.response)) from None
        except (TypeError, LookupError, ValueError):
            raise InputError(f"{origin} does not answer as Grafana does") from None
        except OSError:
            raise InputError(_refusal(origin, 0, None)) from None

    def _send(
        self, api: Any, has: Callable[[Callable[[str], object], str], bool], password: str | None
    ) -> list[str]:
        folder, source = uid(self.plant, "desaltwin"), self._data_source(password or "", str)
        if has(api.datasource.get_datasource_by_uid, source["uid"]):
            if password is None:
                del source["secureJsonData"]  # Grafana then keeps the one that it has
            api.datasource.update_datasource_by_uid(source["uid"], source)
        else:
            api.datasource.create_datasource(source)
        if not has(api.folder.get_folder, folder):
            api.folder.create_folder(self.plant, folder)
        placing = {"folderUid": folder, "overwrite": True, "message": "desaltwin grafana push"}
        paths = [
            api.dashboard.update_dashboard({"dashboard": board, **placing})["url"]
            for board in self.dashboards.values()
        ]
        # Without a provenance, the rule can be paused or deleted in Grafana's own pages.
        alerts = api.alertingprovisioning
        rule = silence_rule(self.plant) | {"folderUID": folder, "ruleGroup": folder}
        if has(alerts.get_alertrule, rule["uid"]):
            alerts.update_alertrule(rule["uid"], rule, disable_provenance=True)
        else:
            alerts.create_alertrule(rule, disable_provenance=True)
        return paths

    def _data_source(self, password: str, spell: Callable[[str], str]) -> dict[str, Any]:
        host, port, tls, database = influx_address(self.influx)
        host = f"[{host}]" if ":" in host else host
        return {
            "name": spell(f"desaltwin {self.plant}"),
            "uid": uid(self.plant, "influxdb"),
            "type": "influxdb",
            "access": "proxy",
            "url": f"{'https' if tls else 'http'}://{host}:{port}",
            "basicAuth": True,
            "basicAuthUser": spell(self.username),
            "jsonData": {"version": "InfluxQL", "dbName": spell(database), "httpMode": "POST"},
            "secureJsonData": {"basicAuthPassword": password},
        }


def _write(path: Path, content: Mapping[str, Any]) -> None:
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_text(json.dumps(content, indent=2, ensure_ascii=False) + "\n", "utf-8")


def _remove_pages(folder: Path, but: Collection[Path] = ()) -> None:
    """A file that somebody else put there stays."""
    for path in set(folder.glob("*.json")).difference(but):
        if f'"{folder.name.removesuffix("desaltwin")}{path.stem}"'.encode() in path.read_bytes():
            path.unlink()


def _retire(directory: Path, name: str) -> None:
    """Grafana drops the dashboards of a provider that has gone, but the rest only if it is told."""
    rule = {"orgId": 1, "uid": f"{name.removesuffix('desaltwin')}silent"}
    _write(directory / "alerting" / f"{name}.yaml", {"apiVersion": 1, "deleteRules": [rule]})
    path = directory / "datasources" / f"{name}.yaml"
    # One that has been rewritten by hand, or removed, is its owner's.
    with suppress(OSError, ValueError, LookupError, TypeError):
        source = {"orgId": 1, "name": json.loads(path.read_bytes())["datasources"][0]["name"]}
        _write(path, {"apiVersion": 1, "deleteDatasources": [source]})
    (directory / "dashboards" / f"{name}.yaml").unlink()
    _remove_pages(directory / "dashboards" / name)
    with suppress(OSError):
        (directory / "dashboards" / name).rmdir()


def _literal(text: str) -> str:
    """In a provisioning file, a lone dollar sign begins the name of a variable."""
    return text.replace("$", "$$")


def _refusal(origin: str, status: int, answer: object) -> str:
    if not status:
        return f"cannot reach Grafana at {origin}: check the address, and its certificate"
    said = f": {one_line(str(answer.get('message')))[:200]}" if isinstance(answer, dict) else ""
    fix = "; the token needs the Admin role, to add a data source" * (status in (401, 403))
    return f"Grafana at {origin} answered {status}{said}{fix}"
