"""Get a plant's dashboards into Grafana: as provisioning files, or through its HTTP API."""

import json
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from alarms.records import one_line
from alarms.settings import web_address
from dashboards.grafana.page import uid
from ingest.settings import influx_address
from twin.errors import InputError

PASSWORD_VARIABLE = "DESALTWIN_INFLUX_PASSWORD"
"""In Grafana's own environment."""
_PROVISIONING = "/etc/grafana/provisioning"
_TIMEOUT = 30.0  # s


@dataclass(frozen=True)
class Installation:
    plant: str
    dashboards: Mapping[str, dict[str, Any]]
    influx: str
    """The database's address as Grafana reaches it."""
    username: str

    def export(self, directory: Path) -> Path:
        """Lay out Grafana's provisioning directory, and return the dashboards' folder in it.

        No secret is written: Grafana reads the password from its own environment.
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
        # JSON is YAML too, and cannot be misread whatever the plant is called.
        files = {
            directory / "datasources" / f"{name}.yaml": {"apiVersion": 1, "datasources": [source]},
            directory / "dashboards" / f"{name}.yaml": {"apiVersion": 1, "providers": [provider]},
            **{folder / f"{page}.json": board for page, board in self.dashboards.items()},
        }
        for path, content in files.items():
            path.parent.mkdir(parents=True, exist_ok=True)
            path.write_text(json.dumps(content, indent=2, ensure_ascii=False) + "\n", "utf-8")
        for path in set(folder.glob("*.json")) - files.keys():
            if f'"{uid(self.plant, path.stem)}"'.encode() in path.read_bytes():
                path.unlink()  # the page of a kind that the plant no longer has
        return folder

    def push(self, url: str, token: str, password: str | None) -> list[str]:
        """Create or update the data source, folder and dashboards. Return their addresses."""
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
        folder, source = uid(self.plant, "desaltwin"), self._data_source(password or "", str)

        def has(get: Callable[[str], object], identity: str) -> bool:
            try:
                get(identity)
            except GrafanaException as error:
                if error.status_code != 404:
                    raise
                return False
            return True

        try:
            if has(api.datasource.get_datasource_by_uid, source["uid"]):
                if password is None:
                    del source["secureJsonData"]  # Grafana then keeps the one that it has
                api.datasource.update_datasource_by_uid(source["uid"], source)
            else:
                api.datasource.create_datasource(source)
            if not has(api.folder.get_folder, folder):
                api.folder.create_folder(self.plant, folder)
            placing = {"folderUid": folder, "overwrite": True, "message": "desaltwin grafana push"}
            return [
                origin + api.dashboard.update_dashboard({"dashboard": board, **placing})["url"]
                for board in self.dashboards.values()
            ]
        except GrafanaException as error:
            raise InputError(_refusal(origin, error.status_code, error.response)) from None
        except (TypeError, LookupError, ValueError):
            raise InputError(f"{origin} does not answer as Grafana does") from None
        except OSError:
            raise InputError(_refusal(origin, 0, None)) from None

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


def _literal(text: str) -> str:
    """In a provisioning file, a lone dollar sign begins the name of a variable."""
    return text.replace("$", "$$")


def _refusal(origin: str, status: int, answer: object) -> str:
    if not status:
        return f"cannot reach Grafana at {origin}: check the address, and its certificate"
    said = f": {one_line(str(answer.get('message')))[:200]}" if isinstance(answer, dict) else ""
    fix = "; the token needs the Admin role, to add a data source" * (status in (401, 403))
    return f"Grafana at {origin} answered {status}{said}{fix}"
