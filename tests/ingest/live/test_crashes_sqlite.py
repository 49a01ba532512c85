"""No reading is lost or doubled, whatever stops. The truth is the numbers that were published."""

from tests.ingest.live.service import (
    Service,
    assert_each_once,
    kill_in_mid_flow,
    publish,
    restart_with_a_backlog,
)
from tests.support.servers import wait_until

COUNT = 100_000


def test_five_kills_a_broker_restart_and_at_last_sigterm(tmp_path, mosquitto):
    lots = [range(start, start + COUNT // 8) for start in range(0, COUNT, COUNT // 8)]
    with Service(tmp_path, mosquitto, None) as service:
        for lot in lots[:5]:
            kill_in_mid_flow(service, mosquitto, lot)
        restart_with_a_backlog(service, mosquitto, lots[5])
        publish(mosquitto, [*lots[6], *lots[7]])
        wait_until(lambda: service.has_stored(COUNT - 1), "the last reading")
        service.wait(lambda status: not status.waiting)
        assert_each_once(stored := service.stored(), COUNT)
        assert len(stored) == COUNT

        publish(mosquitto, [COUNT])
        service.process.terminate()
        assert service.process.wait() == 0
        assert_each_once(service.stored(), COUNT + 1)
