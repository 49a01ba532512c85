# Run ./setup once, and then: docker compose up --detach --build --wait
# See docs/deployment.md.

x-confined: &confined
  restart: unless-stopped
  security_opt: ["no-new-privileges:true"]
  logging:
    driver: local # which rotates

x-desaltwin: &desaltwin
  <<: *confined
  build: { context: .., dockerfile: deploy/Dockerfile }
  read_only: true
  tmpfs: [/tmp]
  cap_drop: [ALL]

services:
  mosquitto:
    <<: *confined
    image: eclipse-mosquitto:2.0.22
    user: mosquitto
    cap_drop: [ALL]
    working_dir: /mosquitto/data
    command: [sh, /mosquitto/config/start.sh]
    environment:
      MQTT_SERVICE_PASSWORD: ${MQTT_SERVICE_PASSWORD:?run ./setup first}
      MQTT_GATEWAY_PASSWORD: ${MQTT_GATEWAY_PASSWORD:?run ./setup first}
    ports: ["${MQTT_ADDRESS:-127.0.0.1:1883}:1883"]
    volumes:
      - ./mosquitto:/mosquitto/config:ro,z
      - mosquitto:/mosquitto/data
    stop_grace_period: 1m # to save its queues
    healthcheck:
      test: mosquitto_sub -h 127.0.0.1 -p 1883 -u desaltwin -P "$$MQTT_SERVICE_PASSWORD" -t health -E
      interval: 15s
      timeout: 10s
      start_period: 1m

  influxdb:
    <<: *confined
    image: influxdb:2.7.12
    environment:
      INFLUXD_REPORTING_DISABLED: "true"
      # The rest is used once, when the volumes are empty.
      DOCKER_INFLUXDB_INIT_MODE: setup
      DOCKER_INFLUXDB_INIT_ORG: desaltwin
      DOCKER_INFLUXDB_INIT_BUCKET: desaltwin
      DOCKER_INFLUXDB_INIT_USERNAME: admin
      DOCKER_INFLUXDB_INIT_PASSWORD: ${INFLUX_ADMIN_PASSWORD:?run ./setup first}
      DOCKER_INFLUXDB_INIT_ADMIN_TOKEN: ${INFLUX_ADMIN_TOKEN:?run ./setup first}
      INFLUX_SERVICE_PASSWORD: ${INFLUX_SERVICE_PASSWORD:?run ./setup first}
      INFLUX_GRAFANA_PASSWORD: ${INFLUX_GRAFANA_PASSWORD:?run ./setup first}
    volumes:
      - ./influxdb:/docker-entrypoint-initdb.d:ro,z
      - influxdb:/var/lib/influxdb2
      - influxdb-config:/etc/influxdb2
    stop_grace_period: 1m
    healthcheck:
      # Not `influx ping`, which the server that runs on another port during set-up would answer.
      test: curl --fail --silent --noproxy '*' http://127.0.0.1:8086/health
      interval: 15s
      timeout: 10s
      start_period: 5m

  desaltwin:
    <<: *desaltwin
    hostname: desaltwin # the one name, besides localhost and server.hosts, that it answers to
    init: true
    env_file: [channels.env]
    environment:
      DESALTWIN_BROKER: mqtt://mosquitto:1883
      DESALTWIN_MQTT_PASSWORD: ${MQTT_SERVICE_PASSWORD:?run ./setup first}
      DESALTWIN_INFLUX: http://influxdb:8086/desaltwin
      DESALTWIN_INFLUX_PASSWORD: ${INFLUX_SERVICE_PASSWORD:?run ./setup first}
    ports: ["${CONSOLE_ADDRESS:-127.0.0.1:8000}:8000"]
    volumes:
      - ./plant:/plant:ro,z
      - desaltwin:/data
    stop_grace_period: 1m
    depends_on:
      mosquitto: { condition: service_healthy }
      influxdb: { condition: service_healthy }

  # Writes Grafana's provisioning files from the plant file, and exits.
  dashboards:
    <<: *desaltwin
    restart: "no"
    network_mode: none
    command: [grafana, export, plant.toml, /provisioning, --only, --influx-user, grafana]
    environment:
      DESALTWIN_INFLUX: http://influxdb:8086/desaltwin
    volumes:
      - ./plant:/plant:ro,z
      - provisioning:/provisioning
    healthcheck: { disable: true }

  grafana:
    <<: *confined
    image: grafana/grafana:12.3.3
    cap_drop: [ALL]
    environment:
      GF_SECURITY_ADMIN_PASSWORD: ${GRAFANA_ADMIN_PASSWORD:?run ./setup first}
      GF_SECURITY_SECRET_KEY: ${GRAFANA_SECRET_KEY:?run ./setup first}
      GF_DASHBOARDS_DEFAULT_HOME_DASHBOARD_PATH: /etc/grafana/provisioning/home.json
      GF_ANALYTICS_REPORTING_ENABLED: "false"
      GF_ANALYTICS_CHECK_FOR_UPDATES: "false"
      GF_ANALYTICS_CHECK_FOR_PLUGIN_UPDATES: "false"
      GF_NEWS_NEWS_FEED_ENABLED: "false"
      GF_PLUGINS_PREINSTALL_DISABLED: "true" # a plant's network may not reach grafana.com
      DESALTWIN_INFLUX_PASSWORD: ${INFLUX_GRAFANA_PASSWORD:?run ./setup first}
    ports: ["${GRAFANA_ADDRESS:-127.0.0.1:3000}:3000"]
    volumes:
      - grafana:/var/lib/grafana
      # Without nocopy, this image's own directories could fill the volume, under another owner.
      - type: volume
        source: provisioning
        target: /etc/grafana/provisioning
        read_only: true
        volume: { nocopy: true }
    healthcheck:
      test: wget -q -Y off -O /dev/null http://127.0.0.1:3000/api/health
      interval: 15s
      timeout: 10s
      start_period: 5m
    depends_on:
      influxdb: { condition: service_healthy }
      dashboards: { condition: service_completed_successfully }

volumes:
  desaltwin:
  grafana:
  influxdb:
  influxdb-config:
  mosquitto:
  provisioning:
