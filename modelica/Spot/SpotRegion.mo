within Spot;
model SpotRegion "The air around a desk with a SPOT heater and fan"
  parameter Units.HeatCapacity C = 2e5 "Heat capacity of the region";
  parameter Units.ThermalConductance G = 142.5 "Conductance from the region to the room";
  parameter Units.Power P_heater(min=0) = 700 "Power of the heater";
  parameter Real k_fan(unit="W.s/m", min=0) = 30 "Power of the fan per air speed";
  parameter Units.Ratio heatReturn = 1 "Share of the region's loss that reaches the room";
  parameter Units.Power Q_flow_load(min=0) = 0 "Internal load in the region while occupied";
  parameter Units.TemperatureDifference dT_start = 0 "Excess over the room at the start";

  Interfaces.RealInput heater(unit="1", min=0, max=1) "1 while the heater is on";
  Interfaces.RealInput fan(unit="m/s", min=0) "Air speed from the fan";
  Interfaces.RealInput occupancy(unit="1", min=0, max=1) "1 while occupied";
  Interfaces.RealOutput dT(quantity="TemperatureDifference", unit="K")
    "How much warmer the region is than the room";
  Interfaces.RealOutput Q_flow_room(unit="W") "Heat from the region into the room";
  Interfaces.RealOutput E_heater(unit="J") "Energy drawn by the heater";
  Interfaces.RealOutput E_fan(unit="J") "Energy drawn by the fan";

  Components.HeatCapacitor region(final C=C, final T_start=T_reference + dT_start) "The region";
  Components.ThermalConductor loss(final G=G) "Mixing with the rest of the room";
  Components.TemperatureSource room "The rest of the room";
  Components.HeatSource element(final Q_flow_nominal=P_heater) "Heating element";
  Components.HeatSource load(final Q_flow_nominal=Q_flow_load) "Occupant and equipment";
  Components.EnergyMeter heaterMeter "Meter of the heater";
  Components.EnergyMeter fanMeter "Meter of the fan";
protected
  constant Units.Temperature T_reference = 294.15 "Stands for the room: only the excess matters";
equation
  connect(heater, element.u);
  connect(occupancy, load.u);
  connect(element.port, region.port);
  connect(load.port, region.port);
  connect(region.port, loss.port_a);
  connect(loss.port_b, room.port);
  connect(heaterMeter.E, E_heater);
  connect(fanMeter.E, E_fan);
  room.T = T_reference;
  heaterMeter.P = P_heater*heater;
  fanMeter.P = k_fan*fan;
  dT = region.T - T_reference;
  Q_flow_room = heatReturn*loss.port_a.Q_flow;
  annotation (Documentation(info="<html>
<pre>
C d(dT)/dt = P_heater heater + Q_flow_load occupancy - G dT
Q_flow_room = heatReturn G dT
</pre>
<p>The region rides on the room's temperature, so it needs no input for it. Energy is conserved
with <code>heatReturn = 1</code>. The fan cools the occupant and leaves the air as it is.</p>
</html>"));
end SpotRegion;
