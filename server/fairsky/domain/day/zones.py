"""Corrections to the time zones that `airportsdata` gives US airports, so that past days have the right clocks too.

The zone database has a zone for each group of counties whose clocks have agreed since 1970. `airportsdata` often names
a larger one, which agrees only today.
"""

_BY_STATE = {("Indiana", "America/New_York"): "America/Indiana/Indianapolis"}
"""Eastern Indiana had no daylight saving until 2006, save near Louisville and Cincinnati."""

_BY_FAA_CODE = {
    "64I": "America/Indiana/Indianapolis",  # outside the counties that followed Louisville
    "ANN": "America/Metlakatla",  # Annette Island kept Pacific standard time all year until 2015
    # These are listed with a zone in which they do not lie, mostly from across a border.
    **dict.fromkeys(["3T9", "D49", "RAS", "T89"], "America/Chicago"),
    **dict.fromkeys(["H28"], "America/Denver"),
    **dict.fromkeys(["09S", "1S1", "69S"], "America/Los_Angeles"),
    **dict.fromkeys(["4Z5", "IKO", "SNP"], "America/Anchorage"),
}


def corrected_zone(listed: str, country: str, region: str, faa_code: str) -> str:
    """The zone of an airport that `airportsdata` lists in the zone `listed`."""
    if country != "US":
        return listed
    return _BY_FAA_CODE.get(faa_code) or _BY_STATE.get((region, listed), listed)
