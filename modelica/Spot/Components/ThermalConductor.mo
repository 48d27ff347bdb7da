within Spot.Components;
model ThermalConductor "Carries heat in proportion to a temperature difference"
  parameter Units.ThermalConductance G = 0 "Conductance";
  Interfaces.HeatPort port_a "One side";
  Interfaces.HeatPort port_b "The other side";
equation
  port_a.Q_flow = G*(port_a.T - port_b.T);
  port_a.Q_flow + port_b.Q_flow = 0;
end ThermalConductor;
