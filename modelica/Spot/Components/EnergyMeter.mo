within Spot.Components;
model EnergyMeter "Integrates a power"
  Interfaces.RealInput P(unit="W") "Power";
  Interfaces.RealOutput E(unit="J", nominal=1e6) "Energy since the start";
initial equation
  E = 0;
equation
  der(E) = P;
end EnergyMeter;
