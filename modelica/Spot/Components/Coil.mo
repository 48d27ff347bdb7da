within Spot.Components;
model Coil "Ideal coil that either heats or cools air to a set point"
  parameter Boolean heats = true "True for a heating coil, false for a cooling coil";
  parameter Units.Ratio eta = 1 "Heat moved per energy drawn";
  parameter Units.SpecificHeatCapacity cp = Air.cp "Specific heat capacity of air";
  Interfaces.RealInput T_set(unit="K", displayUnit="degC") "Set point at the outlet";
  Interfaces.RealOutput P(unit="W") "Power drawn";
  Interfaces.AirPort inlet "Air in";
  Interfaces.AirPort outlet "Air out";
equation
  inlet.m_flow + outlet.m_flow = 0;
  outlet.T = if heats then max(inlet.T, T_set) else min(inlet.T, T_set);
  P = cp*inlet.m_flow*abs(outlet.T - inlet.T)/eta;
end Coil;
