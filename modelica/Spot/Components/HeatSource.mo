within Spot.Components;
model HeatSource "Gives heat in proportion to a signal"
  parameter Units.Power Q_flow_nominal "Heat given at u = 1";
  Interfaces.RealInput u(unit="1") "Multiple of the nominal heat";
  Interfaces.HeatPort port "Heat out";
equation
  port.Q_flow = -Q_flow_nominal*u;
end HeatSource;
