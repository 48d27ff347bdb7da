within Spot.Components;
model Fan "Draws a given volume flow, at a power that grows with its square"
  parameter Real k(unit="W.s2/m6", min=0) "Power per squared volume flow";
  parameter Units.Density rho = Air.rho "Density of air";
  Interfaces.RealInput V_flow(unit="m3/s") "Volume flow";
  Interfaces.RealOutput P(unit="W") "Power drawn";
  Interfaces.AirPort inlet "Air in";
equation
  inlet.m_flow = rho*V_flow;
  P = k*V_flow^2;
end Fan;
