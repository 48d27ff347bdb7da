"""Which of a model's meters count as heating, cooling and fans."""

from cosim.energyplus.survey import Survey

_FUELS = (
    *("Electricity", "NaturalGas", "Propane", "FuelOilNo1", "FuelOilNo2", "Diesel", "Gasoline"),
    *("Coal", "OtherFuel1", "OtherFuel2"),
    *("DistrictHeatingWater", "DistrictHeatingSteam", "DistrictCooling"),
)
_END_USES = {
    "heating": ("Heating", "Humidifier"),
    "cooling": ("Cooling", "HeatRejection"),
    "fan": ("Fans", "Pumps", "HeatRecovery"),
}


def hvac_meters(found: Survey) -> dict[str, list[str]]:
    """Returns the model's meters under each of cosim's, such as `energy.heating`."""

    def of(use: str, *fuels: str) -> list[str]:
        return present(found, *(f"{end}:{fuel}" for end in _END_USES[use] for fuel in fuels))

    return {
        "energy.heating": of("heating", *_FUELS),
        "energy.heating_electricity": of("heating", _FUELS[0]),
        "energy.cooling": of("cooling", *_FUELS),
        "energy.cooling_fuel": of("cooling", *_FUELS[1:]),
        "energy.fan": of("fan", _FUELS[0]),
    }


def zone_meters(zone: str) -> tuple[str, str]:
    """Returns the meters of the heating and the cooling that all copies of a zone get."""
    return f"Heating:EnergyTransfer:Zone:{zone}", f"Cooling:EnergyTransfer:Zone:{zone}"


def present(found: Survey, *names: str) -> list[str]:
    """Returns those of the meters that the model has."""
    known = {reading.name.upper() for reading in found.readings if reading.key is None}
    return [name for name in names if name.upper() in known]
