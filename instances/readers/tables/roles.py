"""What a column is, by its name."""

import re

_SPELLINGS = {
    "id": "id key code no nr number index idx row ref identifier fid zip zipcode postcode",
    "name": "name label title city town place customer site store facility location",
    "x": "x easting east",
    "y": "y northing north",
    "z": "z",
    "lat": "lat latitude",
    "lon": "lon lng long longitude",
    "weight": "weight weights population pop",
    "demand": "demand demands",
    "capacity": "capacity capacities cap",
    "fixed": "fixed existing",
    "origin": "origin from source",
    "destination": "destination to dest",
    "cost": "cost distance dist time duration minutes km",
}
ROLES = tuple(_SPELLINGS)
LONGEST_NAME = 200  # characters; the rest of a longer one says nothing

_RANKS = {
    spelling: (role, rank)
    for role, spellings in _SPELLINGS.items()
    for rank, spelling in enumerate(spellings.split())
}
_FILLERS = {
    "coord",
    "coords",
    "coordinate",
    "pos",
    "position",
    "deg",
    "degrees",
    "dd",
    "wgs84",
    "point",
}
_QUALIFIED = {"id", "name", "lat", "latitude", "lon", "lng", "longitude", "weight", "demand"}
_QUALIFIED |= {"population", "capacity"}  # these also count as one word of several: customer_id
_PAIRED = ("origin", "destination", "cost")
_UNIT = re.compile(r"[(\[].*?[)\]]")
_OPENING_COST = re.compile(
    r"(annual|yearly|monthly)?"
    r"((fixed?|open|opening|setup|site|facility|build|building)(costs?|charge)|rent)(eur|usd|gbp)?"
)


def words_of(name: str) -> list[str]:
    spaced = re.sub(r"(?<=[a-z])(?=[A-Z])", " ", name[:LONGEST_NAME])
    return re.findall(r"[^\W_]+", spaced.casefold())


def names_opening_cost(name: str) -> bool:
    """It has no role by its name alone: see `Reading.opening`."""
    words = "".join(words_of(_UNIT.sub("", name[:LONGEST_NAME])))
    return _OPENING_COST.fullmatch(words) is not None


def role_of(name: str) -> str | None:
    return ranked_role(name)[0]


def ranked_role(name: str) -> tuple[str | None, int]:
    """Of two columns that could have a role, the one of lower rank has it."""
    bare = _UNIT.sub("", name[:LONGEST_NAME])
    words = [word for word in words_of(bare) if word not in _FILLERS]
    if census := re.fullmatch(r"(?:intpt|cent|centroid)(lat|lon)g?\d*|(geoid)\d*", "".join(words)):
        return census[1] or "id", 200
    if name.strip() in ("#", "Unnamed: 0"):
        return "id", 50
    joined = re.sub(r"^([xy])(coord|coordinate|pos)$", r"\1", "".join(words))
    if joined in _RANKS:
        return _RANKS[joined]
    if len(words) < 2:
        return None, 0
    first, last = _RANKS.get(words[0], ("", 0))[0], _RANKS.get(words[-1], ("", 0))[0]
    if first in _PAIRED[:2] and last in ("id", "name"):
        return first, 100
    if words[-1] in _QUALIFIED or (last == "id" and words[-1] != "index"):
        return last, 100
    if words[0] in _QUALIFIED or (first in ("x", "y") and words[1:] in (["m"], ["km"])):
        return first, 100
    return ("cost", 100) if "cost" in (first, last) else (None, 0)
