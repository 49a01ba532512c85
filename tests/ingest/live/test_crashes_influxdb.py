"""No reading is lost or doubled, whatever stops. The truth is the numbers that were published."""

import time

import pytest

from tests.ingest.live.service import (
    Service,
    assert_each_once,
    kill_in_mid_flow,
    publish,
    restart_with_a_backlog,
)
from tests.support.servers import wait_until

pytestmark = pytest.mark.long

COUNT, OUTAGE = 100_000, 20


def test_five_kills_a_database_outage_and_a_broker_restart(tmp_path, mosquitto, own_influxdb):
    lots = [range(start, start + COUNT // 8) for start in range(0, COUNT, COUNT // 8)]
    url = own_influxdb.database_url()
    with Service(tmp_path, mosquitto, url) as service:
        for lot in lots[:2]:
            kill_in_mid_flow(service, mosquitto, lot)
        own_influxdb.stop()
        back = time.monotonic() + OUTAGE
        for lot in lots[2:4]:
            kill_in_mid_flow(service, mosquitto, lot)
        restart_with_a_backlog(service, mosquitto, lots[4])
        publish(mosquitto, lots[5])
        service.wait(lambda status: status.store_error and status.waiting >= COUNT // 2)
        time.sleep(max(0, back - time.monotonic()))
        own_influxdb.start()
        service.wait(lambda status: status.waiting < COUNT // 2)
        kill_in_mid_flow(service, mosquitto, lots[6])
        publish(mosquitto, lots[7])
        wait_until(lambda: service.has_stored(COUNT - 1), "the last reading")
        service.wait(lambda status: not status.waiting)
        assert_each_once(service.stored(), COUNT)
    [series] = own_influxdb.query(url, "SELECT count(*) FROM readings GROUP BY *")
    assert series["values"] == [[0, COUNT]]
