"""The API on a simulated plant whose membranes have fouled. Each test leaves it usable."""

import csv
from urllib.parse import quote

import numpy as np
import pytest
import requests
import schemathesis
from hypothesis import HealthCheck, given, settings
from prometheus_client.parser import text_string_to_metric_families
from schemathesis.checks import not_a_server_error
from schemathesis.specs.openapi.checks import response_schema_conformance

from service.launch import running
from service.site import Site
from tests.service.harness import client, send
from tests.service.plants import END, FOULING, T0, TRAIN, TURBO, payloads, simulate, write_plant
from tests.support.servers import wait_until
from twin.frame import DAY, HOUR, iso

EXAMPLES = 8
"""For each operation, of valid requests and again of invalid ones."""


def get(api, route, **query):
    return api.viewer.get(f"/api/v1/{route}", params=query).raise_for_status().json()


def post(api, route, **body):
    return api.operator.post(f"/api/v1/{route}", json=body).raise_for_status().json()


def fouling(api):
    [alarm] = [alarm for alarm in get(api, "alarms", asset=TRAIN) if alarm["cause"] == "fouling"]
    return alarm


def test_an_asset_comes_with_its_status_declaration_and_newest_readings(api):
    assert [asset["name"] for asset in get(api, "assets")] == [TRAIN, TURBO]
    train, turbo = (get(api, f"assets/{quote(name, safe='')}") for name in (TRAIN, TURBO))
    assert (train["state"], turbo["links"]) == ("watching", {"train": TRAIN})
    assert train["indicators"]["water_permeability"]["state"] == "drifting"
    assert train["severity"] is not None
    assert train["declaration"]["series"]["feed_pressure"]["unit"] == "bar"
    assert "high-pressure" in turbo["declaration"]["rotors"]
    newest = {"time": iso(END - HOUR), "value": api.raw.columns["0.RO.FEED.PRESSURE"][-1]}
    assert train["readings"]["feed_pressure"] == newest

    missing = api.viewer.get("/api/v1/assets/hall 2/trubo")
    assert (missing.status_code, TURBO in missing.json()["detail"]) == (404, True)


def test_a_trend_has_each_buckets_mean_and_extremes(api):
    names = ["feed_pressure", "water_permeability"]
    trend = get(api, "series", asset=TRAIN, name=names, start=iso(T0), end=iso(END), points=75)
    assert trend["times_ms"] == list(range(T0, END, DAY))
    days = api.raw.columns["0.RO.FEED.PRESSURE"].reshape(-1, 24)
    for key, expected in {"mean": np.mean, "low": np.min, "high": np.max}.items():
        assert trend["series"]["feed_pressure"][key] == pytest.approx(expected(days, axis=1))
    permeability = trend["series"]["water_permeability"]["mean"]
    planted = FOULING * (74.5 - 36)
    assert 1 - permeability[-1] / permeability[32] == pytest.approx(planted, abs=0.015)


def test_an_awkward_name_stays_text_in_csv_and_metrics(api):
    answer = api.viewer.get("/api/v1/series.csv", params={"asset": TRAIN, "name": "feed_flow"})
    rows = list(csv.DictReader(answer.text.splitlines()))
    assert len(rows) >= 7 * 24
    assert {row["asset"] for row in rows} == {TRAIN}

    families = text_string_to_metric_families(api.viewer.get("/metrics").text)
    samples = {family.name: family.samples for family in families}
    assert TRAIN in [sample.labels["asset"] for sample in samples["desaltwin_alarms"]]
    assert samples["desaltwin_twin_cycles"][0].value == api.bench.runner.cycles


@pytest.mark.parametrize(
    ("route", "fix"),
    [
        ("series?asset=hall 2/turbo&start=2025-01-31", "start: write a time with its offset"),
        ("series?asset=hall 2/turbo&name=feed_flo", 'did you mean "feed_flow"'),
        ("alarm-metrics?start=1740000000&end=1730000000", "start must be before end"),
    ],
)
def test_a_bad_question_is_told_its_fix(api, route, fix):
    answer = api.viewer.get(f"/api/v1/{route}")
    assert answer.status_code == 422
    assert fix in answer.json()["detail"]


def test_a_body_that_is_not_json_is_told_where(api):
    headers = {"Content-Type": "application/json"}
    answer = api.operator.post("/api/v1/events", content='{"asset": train}', headers=headers)
    assert answer.status_code == 422
    assert answer.json()["detail"] == "body: not valid JSON, at character 10"


def test_the_reference_page_names_each_input_and_loads_nothing(api):
    page = api.viewer.get("/docs").text
    assert "POST /api/v1/alarms/{id}/shelve" in page
    assert "<code>hours</code> (JSON body, required)" in page
    assert "<code>salinity</code> (query) Of the feed water" in page
    assert "src=" not in page


def test_an_operator_handles_an_alarm_and_the_trail_says_so(api):
    route = f"alarms/{fouling(api)['id']}"
    assert post(api, f"{route}/acknowledge", note="seen")["state"] == "acknowledged"
    assert post(api, f"{route}/shelve", hours=8, reason="cleaning booked")["state"] == "shelved"
    post(api, f"{route}/unshelve")
    assert api.operator.post(f"/api/v1/{route}/unshelve").status_code == 409
    assert post(api, "out-of-service", asset=TRAIN, reason="repairs")["alarms"] == 0
    assert get(api, route)["state"] == "out_of_service"
    assert post(api, "return-to-service", asset=TRAIN)["alarms"] > 0

    trail = get(api, "audit", subject=route.replace("s/", " "))
    by_hand = [entry["action"] for entry in reversed(trail) if entry["who"] == "operator"]
    assert by_hand == ["acknowledged", "shelved", "unshelved"]
    assert get(api, "alarm-metrics", start=iso(T0))["alarms"] == len(get(api, "alarms"))


def test_what_if_compares_the_rotors_from_the_readings(api):
    def best(**supposed):
        comparison = get(api, "what-if", asset=TURBO, **supposed)
        assert comparison["basis"] == "readings"
        return [option["rotor"] for option in comparison["options"] if option["best"]]

    assert best() == ["high-pressure"]
    assert best(salinity=43) != ["high-pressure"]
    assert get(api, "what-if", asset=TRAIN)["asset"] == TURBO
    refused = api.viewer.get("/api/v1/what-if", params={"asset": TRAIN, "recovery": 40})
    assert refused.status_code == 422
    assert "no control" in get(api, "optimise")["trains"][TRAIN]["reason"]


def test_a_swap_that_is_done_enters_the_log_and_shows_at_once(api):
    [swap] = [a for a in get(api, "advice", open=True) if a["action"] == "swap_rotor"]
    assert post(api, f"advice/{swap['id']}/accept")["state"] == "accepted"
    done = post(api, f"advice/{swap['id']}/done")
    [event] = get(api, "events", asset=TURBO)
    assert (event["id"], event["rotor"]) == (done["event_id"], "high-pressure")
    # The twin has had neither a cycle nor a reading since.
    learning = get(api, "what-if", asset=TURBO)
    assert learning["installed_rotor"] == "high-pressure"
    assert learning["forecast"][0]["feed_salinity_g_kg"] == pytest.approx(48.6, abs=0.3)
    assert "being learnt" in learning["verdict"]
    assert not any(option["best"] for option in learning["options"])
    api.operator.delete(f"/api/v1/events/{event['id']}").raise_for_status()
    assert get(api, "events", asset=TURBO) == []
    assert get(api, f"advice/{swap['id']}")["state"] == "open"


def test_before_any_reading_what_if_starts_from_the_recorded_rotor(serve):
    api = serve()
    post(api, "events", asset="turbo", type="rotor_swap", rotor="low-pressure")
    api.bench.cycle()
    comparison = get(api, "what-if", asset="turbo")
    assert (comparison["basis"], comparison["installed_rotor"]) == ("rated_point", "low-pressure")


def test_refused_messages_are_shown_and_replayed_once_the_plant_file_is_fixed(tmp_path, mosquitto):
    path = write_plant(tmp_path, tables='[twin]\ninterval = "0.3 s"')
    site = Site.load(path, broker=mosquitto.url, listen="127.0.0.1:0")
    messages = [*payloads(simulate(site.plant, end=T0 + DAY)), b"\xff\xfe"]
    path.write_text(path.read_text().replace('tag = "0.', 'tag = "wrong.'))
    with running(Site.load(path, broker=mosquitto.url, listen="127.0.0.1:0")) as service:
        send(mosquitto.url, messages)
        with client(service.url, token := service.tokens.create("a", "operator", 0)) as http:
            refused = "/api/v1/quality/refused"
            wait_until(lambda: len(http.get(refused).json()) == len(messages), "the refusals")
            assert http.get(refused).json()[0]["payload"] == r"\xff\xfe"
            assert "0.HPP.POWER" in [t["tag"] for t in http.get("/api/v1/quality/unmapped").json()]
    with running(site) as service, client(service.url, token) as http:
        assert http.post(f"{refused}/replay").json() == {"queued": len(messages)}
        wait_until(lambda: http.get("/api/v1/quality/feeds").json()[0]["rows"] == 24, "the rows")
        wait_until(lambda: len(http.get(refused).json()) == 1, "the one that is still bad")


@pytest.fixture
def schema(api):
    """Its asset names and ids are steered to real ones, or few requests would get past a 404."""
    document = api.operator.get("/openapi.json").json()
    for route in document["paths"].values():
        for parameter in (p for each in route.values() for p in each.get("parameters", ())):
            if parameter["name"] == "asset":
                parameter["schema"] = {"type": "string", "enum": [TRAIN, TURBO]}
            if parameter["name"] == "id":
                parameter["schema"]["maximum"] = 4
    for shape in document["components"]["schemas"].values():
        if shape.get("additionalProperties") is False and "asset" in shape["properties"]:
            shape["properties"]["asset"]["enum"] = [TRAIN, TURBO]
    return schemathesis.openapi.from_dict(document)


@pytest.mark.parametrize("mode", schemathesis.GenerationMode)
def test_no_request_is_a_server_error(api, schema, mode):
    """httpx sends the requests, since grafana-client's fork of urllib3 breaks schemathesis's."""
    checks = [not_a_server_error, response_schema_conformance]
    for operation in (found.ok() for found in schema.get_all_operations()):
        if mode.is_negative and not [*operation.query, *operation.body]:
            continue

        @given(operation.as_strategy(generation_mode=mode))
        @settings(max_examples=EXAMPLES, suppress_health_check=list(HealthCheck))
        def answers(case):
            request = requests.Request(**case.as_transport_kwargs(api.url)).prepare()
            headers = {"Content-Type": "application/json"}
            answer = api.operator.request(
                request.method, request.url, content=request.body, headers=headers
            )
            case.validate_response(answer, checks)

        answers()
