"""What can be tried of deploy/ with no container engine and no systemd running."""

import getpass
import json
import os
import re
import shutil
import subprocess
import sys
import tomllib
from pathlib import Path

import pytest
import yaml
from typer.testing import CliRunner

from service.cli.app import build
from service.plant import load_plant
from tests.support.outside import program
from tests.support.servers import Server

ROOT = Path(__file__).parents[2]


def run(*command, **options):
    return subprocess.run(command, capture_output=True, text=True, check=False, **options)


def secrets(deploy):
    return dict(re.findall(r"(\w+(?:PASSWORD|TOKEN|KEY))=(.*)", (deploy / ".env").read_text()))


@pytest.fixture(scope="module")
def deploy(tmp_path_factory):
    """A copy of deploy/, set up by someone with a strict umask."""
    copy = tmp_path_factory.mktemp("checkout") / "deploy"
    shutil.copytree(ROOT / "deploy", copy, ignore=shutil.ignore_patterns("*.env", "plant"))
    shutil.copytree(ROOT / "examples", copy.parent / "examples")
    done = run(copy / "setup", umask=0o077)
    assert done.returncode == 0, done.stderr
    return copy


@pytest.fixture(scope="module")
def services(deploy):
    """As Compose reads them, once it has checked the file against the specification's schema."""
    done = run(program("docker-compose"), "config", cwd=deploy)
    assert done.returncode == 0, done.stderr
    return yaml.safe_load(done.stdout)["services"]


def test_setup_makes_private_secrets_once(deploy):
    first = secrets(deploy)
    assert len(set(first.values())) == len(first) > 0
    assert all(re.fullmatch("[0-9a-f]{48}", secret) for secret in first.values())
    assert (deploy / ".env").stat().st_mode & 0o077 == 0
    assert (deploy / "plant/plant.toml").stat().st_mode & 0o004
    assert load_plant(deploy / "plant/plant.toml").mqtt.username == "desaltwin"
    assert run(deploy / "setup").returncode == 0
    assert run(deploy / "setup", ROOT / "examples/ro_train.toml").returncode == 2
    assert secrets(deploy) == first


def test_no_secret_has_a_default(deploy):
    required = re.findall(r"\$\{(\w+):\?", (deploy / "compose.yaml").read_text())
    assert set(required) == secrets(deploy).keys()


def test_servers_are_pinned_checked_kept_and_on_loopback(services):
    for name in "mosquitto", "influxdb", "grafana":
        assert re.search(r":\d+\.\d+\.\d+$", services[name]["image"])
        assert services[name]["healthcheck"]["test"]
        assert f"{name}:/" in str(services[name]["volumes"])
    published = [str(port) for each in services.values() for port in each.get("ports", [])]
    assert len(published) == 3
    assert all("127.0.0.1" in port for port in published)


def test_each_side_of_a_login_has_the_same_password_and_no_more(deploy, services):
    def holders(name):
        secret = secrets(deploy)[name]
        return {n for n, each in services.items() if secret in each["environment"].values()}

    assert holders("MQTT_SERVICE_PASSWORD") == {"mosquitto", "desaltwin"}
    assert holders("INFLUX_SERVICE_PASSWORD") == {"influxdb", "desaltwin"}
    assert holders("INFLUX_GRAFANA_PASSWORD") == {"influxdb", "grafana"}
    assert holders("INFLUX_ADMIN_TOKEN") == {"influxdb"}


def test_the_command_that_provisions_grafana_runs(deploy, services, tmp_path, monkeypatch):
    job = services["dashboards"]
    command = [str(tmp_path) if word == "/provisioning" else word for word in job["command"]]
    monkeypatch.chdir(deploy / "plant")
    CliRunner().invoke(build(), command, env=job["environment"], catch_exceptions=False)
    [source] = yaml.safe_load(next(tmp_path.glob("datasources/*")).read_bytes())["datasources"]
    variable = source["secureJsonData"]["basicAuthPassword"].strip("${}")
    assert variable in services["grafana"]["environment"]
    assert f"--username {source['basicAuthUser']} " in (deploy / "influxdb/accounts.sh").read_text()
    home = services["grafana"]["environment"]["GF_DASHBOARDS_DEFAULT_HOME_DASHBOARD_PATH"]
    home = tmp_path / Path(home).relative_to("/etc/grafana/provisioning")
    assert json.loads(home.read_bytes())["title"] == "Plant overview"


class ShippedBroker(Server):
    """The shipped script and configuration, but on a free loopback port and as this user."""

    def __init__(self, folder, deploy, environment):
        super().__init__(folder)
        self._variables = [f"{name}={value}" for name, value in environment.items()]
        config = shutil.copytree(deploy / "mosquitto", folder / "config") / "mosquitto.conf"
        here = f"listener {self.port} 127.0.0.1\nuser {getpass.getuser()}"
        assert "listener 1883\n" in config.read_text()
        config.write_text(config.read_text().replace("listener 1883", here))

    def command(self):
        path = f"PATH={Path(program('mosquitto')).parent}{os.pathsep}{os.environ['PATH']}"
        return ["env", "-C", self.folder, path, *self._variables, "sh", "config/start.sh"]


def test_the_broker_admits_only_its_accounts_and_keeps_a_queue(deploy, services, tmp_path):
    environment = services["mosquitto"]["environment"]
    with ShippedBroker(tmp_path, deploy, environment) as broker:
        where = ["-h", "127.0.0.1", "-p", str(broker.port), "-t", "plant", "-q", "1"]
        publish = [program("mosquitto_pub"), *where]
        assert "not authorised" in run(*publish, "-m", "1").stderr
        assert "not authorised" in run(*publish, "-m", "1", "-u", "gateway", "-P", "guess").stderr

        check = services["mosquitto"]["healthcheck"]["test"]
        check = check.replace("1883", str(broker.port)).replace("$$", "$")
        assert run("sh", "-c", check, env=os.environ | environment).returncode == 0

        subscribe = [program("mosquitto_sub"), *where, "-c", "-i", "service", "-u", "desaltwin"]
        subscribe += ["-P", environment["MQTT_SERVICE_PASSWORD"]]
        assert run(*subscribe, "-E").returncode == 0
        # More than Mosquitto's default of 1,000, and across a restart.
        sent = "".join(f"{number}\n" for number in range(1500))
        run(*publish, "-u", "gateway", "-P", environment["MQTT_GATEWAY_PASSWORD"], "-l", input=sent)
        broker.stop()
        assert run("sh", "-c", check, env=os.environ | environment).returncode != 0
        broker.start()
        assert run(*subscribe, "-C", "1500", "-W", "60").stdout == sent


def test_the_image_is_given_every_package_and_does_not_run_as_root():
    wheel = tomllib.loads((ROOT / "pyproject.toml").read_text())["tool"]["hatch"]["build"]
    wheel = wheel["targets"]["wheel"]
    needed = {path.split("/")[0] for path in [*wheel["packages"], *wheel.get("force-include", [])]}
    admitted = re.findall("^!(.*)", (ROOT / "deploy/Dockerfile.dockerignore").read_text(), re.M)
    assert needed <= set(admitted)
    assert all((ROOT / name).exists() for name in admitted)
    assert re.search(r"^USER [1-9]", (ROOT / "deploy/Dockerfile").read_text(), re.M)


@pytest.mark.skipif(not shutil.which("systemd-analyze"), reason="systemd is not installed")
def test_systemd_finds_no_fault_in_the_unit(tmp_path):
    unit = (ROOT / "deploy/desaltwin.service").read_text()
    copy = tmp_path / "desaltwin.service"
    copy.write_text(unit.replace("/opt/desaltwin/bin/desaltwin", sys.executable))
    done = run("systemd-analyze", "verify", "--man=no", copy)
    assert done.returncode == 0
    assert "desaltwin" not in done.stderr
