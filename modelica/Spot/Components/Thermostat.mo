within Spot.Components;
model Thermostat "Heats and cools a room between two set points, within its capacities"
  parameter Units.Power Q_flow_heat_max(min=0) = 4000 "Most heat that it can deliver";
  parameter Units.Power Q_flow_cool_max(min=0) = 4000 "Most heat that it can remove";
  parameter Units.HeatCapacity C "Heat capacity of the room, to which it is tuned";
  parameter Units.Time tau = 60 "Time constant with which the room approaches a set point";
  parameter Units.Temperature T_start = 294.15 "Temperature of the room at the start";

  Interfaces.RealInput T_heat(unit="K", displayUnit="degC", start=291.15) "Heats below this";
  Interfaces.RealInput T_cool(unit="K", displayUnit="degC", start=301.15) "Cools above this";
  Interfaces.RealOutput E(unit="J") "Heat delivered since the start, less heat removed";
  Interfaces.HeatPort port "The room";

  Units.Temperature T_expected(start=T_start, fixed=true) "Follows the room, to tell its other gains";
  Units.Power Q_flow_other "Estimate of all other heat into the room";
  Units.Power Q_flow_heat "Heat delivered";
  Units.Power Q_flow_cool "Heat removed";
  EnergyMeter meter "Meter of the net heat";
equation
  Q_flow_other = C*(port.T - T_expected)/tau;
  C*der(T_expected) = Q_flow_other + Q_flow_heat - Q_flow_cool;
  Q_flow_heat = min(max(C*(T_heat - port.T)/tau - Q_flow_other, 0), Q_flow_heat_max);
  Q_flow_cool = min(max(C*(port.T - max(T_cool, T_heat))/tau + Q_flow_other, 0), Q_flow_cool_max);
  port.Q_flow = Q_flow_cool - Q_flow_heat;
  meter.P = Q_flow_heat - Q_flow_cool;
  connect(meter.E, E);
  annotation (Documentation(info="<html>
<p>It makes up for the room's other gains, which it estimates from the temperature. So it leaves no
offset, and does not wind up at its capacity. Where the set points cross, <code>T_heat</code> holds.</p>
</html>"));
end Thermostat;
