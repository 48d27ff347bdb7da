within Spot.Components;
model TemperatureSource "Holds its port at a given temperature"
  Interfaces.RealInput T(unit="K", displayUnit="degC") "Temperature to hold";
  Interfaces.HeatPort port "Takes or gives any heat";
equation
  port.T = T;
end TemperatureSource;
