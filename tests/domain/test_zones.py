from datetime import datetime, timedelta

import pytest

from fairsky.domain.day.airports import airports, zone_of


def hours_from_utc(code, day):
    return datetime.fromisoformat(day).replace(hour=12, tzinfo=zone_of(code)).utcoffset() / timedelta(hours=1)


@pytest.mark.parametrize(
    ("codes", "day", "hours"),
    [
        ("IND KIND FWA SBN LAF BMG HUF MIE RID", "1988-07-01", -5),
        ("IND FWA SBN LAF BMG", "2005-10-29", -5),
        ("IND FWA SBN LAF BMG", "2006-04-02", -4),
        ("EVV GYY", "2005-01-15", -6),
        ("SDF CVG JVY", "2005-07-01", -4),
        ("HNB", "2007-01-15", -6),
        ("OXI", "1995-01-15", -5),
        ("EKQ", "1999-07-01", -5),
        ("HZE", "2009-07-01", -6),
        ("ANN", "2010-01-15", -8),
        ("ANN KTN SNP", "2020-01-15", -9),
    ],
)
def test_an_airport_has_the_clocks_of_its_county_on_that_day(codes, day, hours):
    assert {code: hours_from_utc(code, day) for code in codes.split()} == dict.fromkeys(codes.split(), hours)


def test_only_the_airport_across_the_river_from_louisville_had_eastern_daylight_time_in_indiana():
    indiana = [code for code, place in airports().items() if (place.country, place.region) == ("US", "Indiana")]
    assert {code for code in indiana if len(code) == 3 and hours_from_utc(code, "2005-07-01") == -4} == {"JVY"}
