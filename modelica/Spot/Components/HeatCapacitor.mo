within Spot.Components;
model HeatCapacitor "Stores heat at one temperature"
  parameter Units.HeatCapacity C "Heat capacity";
  parameter Units.Temperature T_start = 294.15 "Temperature at the start";
  Interfaces.HeatPort port "Heat in";
  Units.Temperature T(start=T_start, fixed=true) "Temperature";
equation
  port.T = T;
  C*der(T) = port.Q_flow;
end HeatCapacitor;
