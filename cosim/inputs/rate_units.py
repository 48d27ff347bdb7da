"""Reads the unit of a price or an emission factor, as markets and grid operators write it."""

import re
import unicodedata
from dataclasses import dataclass

from cosim import units
from cosim.errors import InputError

_KILOGRAMS = {
    r"g|gr|gram(?:me)?s?": 1e-3,
    r"kgs?|kilogram(?:me)?s?": 1.0,
    r"lbs?|pounds?": 0.45359237,
    r"(?:short|us)[ _]tons?": 907.18474,
    r"t|mt|tonnes?|tons?": 1e3,
}
_GAS = r"(?:of[ _])?(?:co2|ghg)[\s_-]*(?:e|eq|equiv|equivalents?|äq)?\.?"
_ENERGY = r"[kmg]wh"
_PER = re.compile(r"(?:/|(?<![a-z])(?:per|pro)(?![a-z]{6}))[\s_(]*([a-z]+)", re.IGNORECASE)
_SUBUNIT = re.compile(
    r"¢|(?<![a-z])(?:(?:euro?|us)?[ _-]?(?:cents?|ct)|pence|[öø]re|rappen|rp)(?![a-z])"
    r"|(?<![a-z])[pc]\.?[\s_]*(?=/|per|kwh)",
    re.IGNORECASE,
)


@dataclass(frozen=True)
class RateUnit:
    """What a text says of a rate's unit. What it leaves open is None."""

    kilowatt_hours: float | None
    """How much energy the rate is for."""
    kilograms: float | None
    """What one unit of emissions weighs."""
    subunit: str | None
    """The word for a hundredth of a currency."""


def rate_unit(text: str) -> RateUnit:
    """Reads a unit or a header, such as "EUR/MWh", "p/kWh" or "carbon_gCO2eq_per_kWh"."""
    text = unicodedata.normalize("NFKC", text)
    subunit = _SUBUNIT.search(text)
    return RateUnit(_kilowatt_hours(text), _kilograms(text), subunit and subunit[0].strip(" _-"))


def _kilowatt_hours(text: str) -> float | None:
    if prefix := re.search(r"([kmg])w[ .]?h", text.lower()):  # no tariff is per milliwatt-hour
        return {"k": 1.0, "m": 1e3, "g": 1e6}[prefix[1]]
    for word in _PER.findall(text):
        if to_kilowatt_hours := units.conversion(units.parse(word), units.parse("kWh")):
            return to_kilowatt_hours[0]
        if word.lower() == "mbtu":
            raise InputError(f"{text}: {units.problem('MBtu')} Set the key `unit`.")
    return None


def _kilograms(text: str) -> float | None:
    spaced = re.sub(r"(?<=[a-z]{2})(?=G|Kg|Lb)", " ", text).lower()
    after = rf"[\s_.)\]-]*(?:{_GAS}|/|per|pro|{_ENERGY}|$)"
    found = [
        (match.start(), kilograms)
        for words, kilograms in _KILOGRAMS.items()
        if (
            match := re.search(
                rf"(?:(?<![a-z])|(?<=co2e)|(?<=co2eq))(?:{words})(?={after})", spaced
            )
        )
    ]
    return min(found)[1] if found else None
