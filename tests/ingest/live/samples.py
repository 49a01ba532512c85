"""One message in each format. Each says that at T0 `PT-102` is 58.2, and any `FT-101` is bad."""

from tests.ingest.live.harness import T0

ISO = "2025-01-01T00:00:00Z"
SIEMENS_TOPIC = "ie/d/j/simatic/v1/s7c1/dp/r/plc/default"
_POINTS = [{"id": "103", "name": "PT-102"}, {"id": "104", "name": "FT-101"}]
SIEMENS_METADATA = {
    "connections": [
        {"name": "plc", "dataPoints": [{"topic": SIEMENS_TOPIC, "dataPointDefinitions": _POINTS}]}
    ]
}
_TELEGRAF = {
    "name": "ro",
    "tags": {"train": "a"},
    "fields": {"PT-102": 58.2},
    "timestamp": T0 // 1000,
}
_SIEMENS = [
    {"id": "103", "val": 58.2, "ts": "2025-01-01T00:00:00.0001234Z", "qc": 3},
    {"id": "104", "val": 1, "ts": ISO, "qc": 0},
]

SAMPLES = {
    "flat": {"time": ISO, "PT-102": 58.2, "FT-101": None},
    "text numbers": {"Timestamp": str(T0), "pt-102 ": "58.2", "FT-101": "Bad"},
    "nested": {"ts": T0, "train": {"PT-102": 58.2, "FT-101": {"value": 1, "quality": "Bad"}}},
    "records": [
        {"tag": "PT-102", "value": 58.2, "time": ISO, "quality": 192},
        {"tag": "FT-101", "value": 1, "time": ISO, "quality": 0},
    ],
    "byte order mark": b'\xef\xbb\xbf{"time": "2025-01-01 00:00:00", "PT-102": 58.2}',
    "UTF-16": f'{{"time": "{ISO}", "PT-102": 58.2}}'.encode("utf-16"),
    "Latin-1": f'{{"time": "{ISO}", "PT-102": 58.2, "unit": "°C"}}'.encode("latin-1"),
    "C string": f'{{"time": "{ISO}", "PT-102": 58.2, "FT-101":nan}}\0'.encode(),
    "kepware": {
        "timestamp": T0 + 23,
        "values": [
            {"id": "Ch.Dev.PT-102", "v": 58.2, "q": True, "t": T0},
            {"id": "Ch.Dev.FT-101", "v": 1, "q": False, "t": T0},
        ],
    },
    "telegraf": _TELEGRAF,
    "telegraf batch": {
        "metrics": [
            _TELEGRAF,
            _TELEGRAF | {"fields": {"FT-101": 1, "Quality": "Bad (0x80000000)"}},
        ]
    },
    "opcua": {
        "MessageType": "ua-data",
        "Messages": [
            {
                "DataSetWriterId": 1,
                "Timestamp": "2025-01-01T00:00:09Z",
                "Payload": {
                    "PT-102": {"Value": {"Type": 11, "Body": 58.2}, "SourceTimestamp": ISO},
                    "FT-101": {"Value": 1, "StatusCode": {"Code": 0x40000000}},
                },
            }
        ],
    },
    "opcua raw": {"DataSetWriterId": 1, "Timestamp": ISO, "Payload": {"PT-102": 58.2}},
    "siemens": {"seq": 1, "vals": _SIEMENS},
    "siemens series": {"seq": 1, "records": [{"ts": ISO, "vals": _SIEMENS}]},
    "line": (
        b"# comment\n"
        b'ro\\ plant,train=a PT-102=58.2,note="a, b=\\"c\\"",n=3i 1735689600000000000\r\n'
        b"FT-101,quality=bad value=1 1735689600000000000"
    ),
}
