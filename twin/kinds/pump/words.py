"""The words in which plants name the tags of a pump."""

from twin.kinds.common.tags import Words

WORDS = Words(
    spellings={
        "feed pump": "hpp bap php",
        "drive": "vfd vsd variateur variador",
        "bearing": "palier roulement cojinete rodamiento",
        "vibration": "vib vibr vibracion",
    },
    exclusive=("bearing",),
    machines=("pump",),
    other_names={
        "flow": ("pump", "feed pump"),
        "suction_pressure": ("pump inlet", "feed pump inlet"),
        "discharge_pressure": ("pump outlet", "feed pump outlet"),
        "speed": ("pump", "feed pump"),
        "power": ("pump", "feed pump"),
        "temperature": ("seawater",),
        "bearing_temperature": ("pump bearing", "feed pump bearing"),
    },
    clearer_names={"relative_speed": "pump relative"},
)
