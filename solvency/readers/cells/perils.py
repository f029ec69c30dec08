"""The names of natural perils."""

from solvency.inputs.claims import PERILS
from solvency.readers.cells.vocabulary import Names

PERIL_NAMES = Names(
    PERILS,
    {
        "windstorm": "wind; storm; WS; winter storm; European windstorm; EU windstorm",
        "earthquake": "quake; EQ",
        "flood": "flooding; river flood; inland flood; FL",
        "hail": "hailstorm",
    },
)
