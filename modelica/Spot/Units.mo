within Spot;
package Units "SI types"
  type Temperature = Real(final quantity="ThermodynamicTemperature", final unit="K",
    displayUnit="degC", min=0, start=294.15, nominal=300);
  type TemperatureDifference = Real(final quantity="TemperatureDifference", final unit="K")
    annotation (absoluteValue=false);
  type Time = Real(final quantity="Time", final unit="s");
  type Power = Real(final quantity="Power", final unit="W", nominal=1000);
  type Energy = Real(final quantity="Energy", final unit="J", nominal=1e6);
  type HeatCapacity = Real(final quantity="HeatCapacity", final unit="J/K", min=0);
  type SpecificHeatCapacity = Real(final quantity="SpecificHeatCapacity", final unit="J/(kg.K)",
    min=0);
  type ThermalConductance = Real(final quantity="ThermalConductance", final unit="W/K", min=0);
  type Density = Real(final quantity="Density", final unit="kg/m3", min=0);
  type Ratio = Real(final unit="1", min=0);
  type Fraction = Real(final unit="1", min=0, max=1);
end Units;
