"""Where simulated time starts: 2027-01-04, in nanoseconds since 1970."""

from datetime import datetime

from strikebook.engine.prices import SECOND

START = int(datetime.fromisoformat("2027-01-04T09:00:00-05:00").timestamp()) * SECOND
OPENING = START + 30 * 60 * SECOND
