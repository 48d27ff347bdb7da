"""Finds the unit of a weather column, and converts its values."""

import re
from dataclasses import dataclass, replace

import numpy as np

from cosim import units
from cosim.errors import InputError
from cosim.inputs.columns import words_of
from cosim.inputs.coverage import Samples
from cosim.inputs.dataset import Column
from cosim.inputs.sampler import Sampler
from cosim.inputs.series import WEATHER_SIGNALS, Array

_SCALES = {
    0.1: r"tenths?( of( an?)?)?|zehntel|(?<![\d.])0[.,]1(?!\d)|1/10(?!\d)|[x×*] ?10(?!\d)|\bdeci ?",
    0.01: r"hundredths?( of( an?)?)?|(?<![\d.])0[.,]01(?!\d)|1/100(?!\d)|[x×*] ?100(?!\d)",
}
_DEGREE = r"(?:°|\*|\bdeg(?:rees?)?\.?|\bgrad)\s*"
_TEMPERATURES = {
    "degC": rf"celsius|centigrade|{_DEGREE}c\b|[(\[]o?c[)\]]",
    "degF": rf"fahrenheit|{_DEGREE}f\b|[(\[]o?f[)\]]",
    "K": rf"kelvin|{_DEGREE}k\b|[(\[]k[)\]]",
    "degR": rf"rankine|{_DEGREE}r\b",
}
_LETTER = re.compile(r"(?:^|[ ,(\[]|temp|tmp|deg)([cfk])\b(?![/.]\w)")
# After these words a letter names a thing. FLUXNET's TA_F is "filled", and in °C.
_NAMING = re.compile(
    r"\b(building|block|house|wing|floor|site|station|sensor|probe|logger|channel|zone|room|type"
    r"|^ta) $"
)
_SPELLINGS = {
    r"km ?/? ?hr?|kph": "km/h",
    r"m ?/ ?s(ec)?|m s ?1|mps|\bms": "m/s",
    r"mph": "mph",
    r"kn(ots?)?|kts?": "knot",
    r"%|percent|pct": "%",
    r"kw ?/? ?m ?\^?2": "kW/m2",
    r"w ?/? ?m ?\^?2": "W/m2",
    r"kwh ?/? ?m ?\^?2": "kWh/m2",
    r"wh ?/? ?m ?\^?2": "Wh/m2",
}
_SPEEDS = {"knot": 1852 / 3600, "mph": 0.44704}


@dataclass(frozen=True)
class Conversion:
    """From a column's numbers to its signal's unit."""

    factor: float
    offset: float = 0.0
    is_per_row: bool = False
    """Whether the numbers are the sun's energy in each row's interval."""

    def of(self, samples: Samples) -> Array:
        """Returns the converted values."""
        values = samples.values * self.factor + self.offset
        if self.is_per_row:
            values = values / np.maximum(samples.timeline.ends - samples.times, 1)
        # Rounding takes out the noise of the conversion, so that every unit gives the same run.
        return np.asarray(np.round(values, 6))


def temperature_conversion(sampler: Sampler, column: Column, values: Array) -> Conversion:
    """Finds a temperature's unit: by the key, else by the file, else °C if the values allow it."""
    origin, key = sampler.origin, sampler.reading.unit
    scale, stated, is_sure = _temperature_unit(column)
    if key:
        own_scale, unit, _ = _temperature_unit(Column("", column.numbers, unit=key))
        if unit is None:
            raise InputError(f"weather.unit should be degC, degF or K, and not {key}.")
        if is_sure and stated != unit:
            origin.note(f"{origin.name}: weather.unit = {key} overrules its {stated}")
        scale = own_scale if own_scale != 1 else scale
    elif stated:
        unit = stated
        origin.infer("unit", _scaled(scale, unit), "the file says so" if is_sure else "by its name")
        if not is_sure and unit != "degC":
            origin.note(
                f"{origin.name}: {column.name} is read in {unit}; weather.unit changes that"
            )
    else:
        unit = _unit_by_values(sampler, column.name, values * scale)
        origin.infer("unit", _scaled(scale, unit), "assumed")
        origin.note(
            f"{origin.name}: {column.name} names no unit, and is taken to be in {unit}; if it is "
            "in degF or tenths, set weather.unit"
        )
    factor, offset = units.conversion(units.parse(unit), units.parse("degC")) or (1.0, 0.0)
    return Conversion(factor * scale, offset)


def _scaled(scale: float, unit: str) -> str:
    return unit if scale == 1 else f"{scale:g} {unit}"


def _scale_in(text: str) -> tuple[float, str]:
    """Returns the factor that a text states, as "tenths of" does, and the rest of the text."""
    for scale, form in _SCALES.items():
        if re.search(form, text, re.IGNORECASE):
            return scale, re.sub(form, "", text, flags=re.IGNORECASE).strip()
    return 1.0, text


def _temperature_unit(column: Column) -> tuple[float, str | None, bool]:
    """Returns the scale and the unit that a column states, and whether that leaves no doubt."""
    if column.meaning and column.unit:  # the format's reader has applied any scale
        column = replace(column, name="")
    scale, text = _scale_in(f"[{column.unit or ''}] {column.name}".replace("_", " "))
    for note in re.findall(r"[(\[]([^()\[\]]+)[)\]]", text):
        for name in _TEMPERATURES:
            if replace(units.parse(note.strip()), name=name) == units.parse(name):
                return scale, name, True
    words = words_of(text).replace("[ ", "[").replace(" ]", "]")
    stated = [(m.start(), u) for u, form in _TEMPERATURES.items() if (m := re.search(form, words))]
    if stated:
        return scale, min(stated)[1], True
    letters = [m[1] for m in _LETTER.finditer(words) if not _NAMING.search(words[3 : m.start(1)])]
    return scale, {"c": "degC", "f": "degF", "k": "K"}[letters[-1]] if letters else None, False


def _unit_by_values(sampler: Sampler, name: str, values: Array) -> str:
    low, high = np.percentile(values, [1, 99])
    if 200 < low < high < 335 and high - low < 90 and (values % 1).any():
        return "K"
    too_hot = values[values > 60]
    if high > 60 and len(np.unique(too_hot)) > 3:  # a few distinct ones are a logger's faults
        raise InputError(
            f"{sampler.data.path}: {name} names no unit and reaches {high:g}, so it is not in °C. "
            'Set weather.unit, such as to "degF", or to "0.1 degC" for tenths.'
        )
    return "degC"


def signal_conversion(
    sampler: Sampler, signal: str, column: Column, values: Array, chosen: str | None
) -> Conversion:
    """Finds the unit of the sun, the humidity or the wind. `chosen` overrules the file."""
    key, wanted = signal.replace("outdoor", "units"), WEATHER_SIGNALS[signal]
    notes = re.findall(r"[(\[]([^()\[\]]+)[)\]]", column.name)
    for text in [chosen] if chosen else [column.unit or "", *notes, column.name]:
        scale, rest = _scale_in(text)
        spelled = (
            u
            for f, u in _SPELLINGS.items()
            if re.search(rf"(?<![a-z])({f})(?![a-z])", words_of(rest))
        )
        for unit in (rest, *spelled):
            if unit and (conversion := _conversion(unit, wanted)):
                if not chosen:
                    sampler.origin.infer(key, _scaled(scale, unit), "the file says so")
                return replace(conversion, factor=conversion.factor * scale)
    # Speeds in m/s, km/h and knots overlap, and so do the sun's units at low values.
    is_sun, highest = wanted == "W/m2", values.max()
    if chosen or column.unit or wanted == "m/s" or (is_sun and 0 < highest < 30):
        stated = chosen or column.unit
        cause = f"is in {stated}, which is no unit like {wanted}" if stated else "names no unit"
        raise InputError(f"{sampler.data.path}: {column.name} {cause}. Set weather.{key}.")
    unit = "%" if wanted == "1" and highest > 1.5 else wanted
    sampler.origin.infer(key, unit, "assumed from its values")
    return Conversion(0.01 if unit == "%" else 1.0)


def _conversion(unit: str, wanted: str) -> Conversion | None:
    if wanted == "m/s" and unit in _SPEEDS:
        return Conversion(_SPEEDS[unit])
    if found := units.conversion(units.parse(unit), units.parse(wanted)):
        return Conversion(found[0])
    if wanted == "W/m2" and (found := units.conversion(units.parse(unit), units.parse("J/m2"))):
        return Conversion(found[0], is_per_row=True)
    return None
