"""`grafana export`, and `grafana push` to a stand-in that is written from Grafana's API docs."""

import json
from copy import deepcopy

import pytest
import yaml

from dashboards.grafana.install import Installation
from dashboards.grafana.page import uid
from tests.support.command import desaltwin
from tests.support.conditions import PLANT
from tests.support.receivers import web_server
from twin.errors import InputError

INFLUX = "http://influxdb:8086/plant"
TOKEN = "glsa_t0k3n"
BOARDS = {"overview": {"uid": "one", "title": "Plant overview"}}


class StandIn:
    """Grafana's data sources, folders, dashboards and alert rules, served under /grafana."""

    def __init__(self):
        self.held = {"datasources": {}, "folders": {}, "dashboards": {}, "alert-rules": {}}

    def __call__(self, request):
        if request.headers["Authorization"] != f"Bearer {TOKEN}":
            return 401, {"message": "Invalid API key"}
        path = request.path.partition("?")[0].removeprefix("/grafana/api/").split("/")
        path = path[2:] if path[:2] == ["v1", "provisioning"] else path
        match request.method, *path:
            case "POST", "dashboards", "db":
                return self._save(**request.json)
            case "POST", ("datasources" | "folders" | "alert-rules") as kind:
                if request.json["uid"] in self.held[kind]:
                    return 409, {"message": "already exists"}
                return 200, self.held[kind].setdefault(request.json["uid"], request.json)
            case ("GET" | "PUT", "datasources", "uid", uid) | (
                "GET" | "PUT",
                "folders" | "alert-rules",
                uid,
            ):
                if found := self.held[path[0]].get(uid):
                    found.update(request.json or {})
                    return 200, found
        return 404, {"message": "Not found"}

    def _save(self, dashboard, overwrite=False, **placing):
        uid = dashboard["uid"]
        if placing.get("folderUid") not in self.held["folders"]:
            return 400, {"message": "folder not found"}
        if uid in self.held["dashboards"] and not overwrite:
            return 412, {"message": "The dashboard has been changed by someone else"}
        self.held["dashboards"][uid] = dashboard
        return 200, {"uid": uid, "url": f"/grafana/d/{uid}/slug", "status": "success"}


@pytest.fixture
def grafana():
    stand_in = StandIn()
    with web_server(stand_in) as url:
        yield f"{url}/grafana", stand_in.held


@pytest.fixture
def plant(tmp_path):
    (tmp_path / "plant.toml").write_text(f'{PLANT}[storage]\ninflux = "{INFLUX}"\n')
    return tmp_path / "plant.toml"


def test_export_lays_out_a_provisioning_directory_with_no_secret(plant, tmp_path):
    out, secret = tmp_path / "out", {"DESALTWIN_INFLUX_PASSWORD": "s3cr3t"}
    done = desaltwin("grafana", "export", plant, out, "--influx-user", "reader", env=secret)
    assert "s3cr3t" not in done.stdout + done.stderr
    assert not any("s3cr3t" in path.read_text("utf-8") for path in out.rglob("*.*"))

    [[source]] = (yaml.safe_load(p.read_bytes())["datasources"] for p in out.glob("datasources/*"))
    assert (source["url"], source["jsonData"]["dbName"]) == ("http://influxdb:8086", "plant")
    assert source["basicAuthUser"] == "reader"
    assert source["secureJsonData"] == {"basicAuthPassword": "${DESALTWIN_INFLUX_PASSWORD}"}
    [[provider]] = (yaml.safe_load(p.read_bytes())["providers"] for p in out.glob("dash*/*.yaml"))
    folder = out / provider["options"]["path"].removeprefix("/etc/grafana/provisioning/")
    boards = {path.stem: json.loads(path.read_bytes()) for path in folder.iterdir()}
    assert boards.keys() == {"overview", "ro_train", "alarms", "advice", "data_quality"}
    assert boards["overview"]["panels"][0]["datasource"]["uid"] == source["uid"]
    assert boards["overview"]["links"][1]["url"] == "http://localhost:8000/#/"
    [[group]] = (yaml.safe_load(p.read_bytes())["groups"] for p in out.glob("alerting/*"))
    assert group["rules"][0]["data"][0]["datasourceUid"] == source["uid"]


def test_a_renamed_plant_takes_the_place_of_its_old_name(tmp_path):
    def export(name, **options):
        boards = {"overview": {"uid": uid(name, "overview")}}
        return Installation(name, boards, INFLUX, "u").export(tmp_path, **options)

    def read(folder, name):
        return yaml.safe_load((tmp_path / folder / f"{uid(name, 'desaltwin')}.yaml").read_bytes())

    old, new = export("Old"), export("New")
    assert old.exists()  # It may be another plant.
    [source], [group] = read("datasources", "Old")["datasources"], read("alerting", "Old")["groups"]
    for _ in range(2):  # Grafana may not have started in between.
        export("New", only=True)
        assert {path.stem for path in (tmp_path / "dashboards").iterdir()} == {new.name}
        assert read("datasources", "Old")["deleteDatasources"][0]["name"] == source["name"]
        assert read("alerting", "Old")["deleteRules"][0]["uid"] == group["rules"][0]["uid"]
        assert (tmp_path / "home.json").read_text() == (new / "overview.json").read_text()
    export("Old", only=True)
    assert read("alerting", "Old") == {"apiVersion": 1, "groups": [group]}


def test_export_removes_its_own_outdated_files_and_no_others(tmp_path):
    old = Installation("Old", {"med": {"uid": uid("Old", "med")}}, INFLUX, "u").export(tmp_path)
    (old / "mine.json").write_text('{"uid": "mine"}')
    Installation("Old", BOARDS, INFLUX, "u").export(tmp_path)
    assert {path.name for path in old.iterdir()} == {"mine.json", "overview.json"}


def test_a_name_is_no_variable_in_a_provisioning_file(tmp_path):
    Installation("$HOME: 🌊 #1", BOARDS, INFLUX, "u").export(tmp_path)
    [file] = tmp_path.glob("dashboards/*.yaml")
    assert yaml.safe_load(file.read_bytes())["providers"][0]["folder"] == "$$HOME: 🌊 #1"
    [file] = tmp_path.glob("alerting/*.yaml")
    assert yaml.safe_load(file.read_bytes())["groups"][0]["rules"][0]["title"].count("$") == 2


def test_push_installs_the_source_the_folder_the_alert_and_each_dashboard(plant, grafana):
    url, held = grafana
    secrets = {"DESALTWIN_GRAFANA_TOKEN": TOKEN, "DESALTWIN_INFLUX_PASSWORD": "s3cr3t"}
    done = desaltwin("grafana", "push", plant, url, env={**secrets, "NO_PROXY": "127.0.0.1"})
    assert done.stdout.split() == [f"{url}/d/{uid}/slug" for uid in held["dashboards"]]
    assert [len(each) for each in held.values()] == [1, 1, 5, 1]
    assert [rule["folderUID"] for rule in held["alert-rules"].values()] == list(held["folders"])
    [source] = held["datasources"].values()
    assert source["secureJsonData"] == {"basicAuthPassword": "s3cr3t"}
    assert "s3cr3t" not in json.dumps(held["dashboards"]) + done.stderr


def test_push_can_be_repeated_even_without_the_password(grafana):
    url, held = grafana
    installation = Installation("Plant", BOARDS, INFLUX, "u")
    installation.push(url, TOKEN, "s3cr3t")
    first = deepcopy(held)
    installation.push(url, TOKEN, None)
    assert held == first


def test_a_failed_push_says_why(grafana):
    installation = Installation("Plant", BOARDS, INFLUX, "u")
    with web_server(lambda _: (200, "a login page")) as other:
        with web_server(None) as closed:
            pass
        for url, token, message in [
            (grafana[0], "wrong", "answered 401.*needs the Admin role"),
            (other, TOKEN, "does not answer as Grafana does"),
            (closed, TOKEN, "cannot reach Grafana"),
            (other.replace("//", "//me:s3cr3t@"), TOKEN, "may not hold a password"),
            (other.removeprefix("http://"), TOKEN, "write the address as"),
        ]:
            with pytest.raises(InputError, match=message):
                installation.push(url, token, None)
