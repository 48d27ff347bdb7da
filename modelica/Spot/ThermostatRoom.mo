within Spot;
model ThermostatRoom "A room whose own heating and cooling follow two set points"
  parameter Units.Ratio size = 1 "Multiplies the capacity, the envelope and the load";
  parameter Units.HeatCapacity C = 2e6 "Heat capacity at size 1";
  parameter Units.ThermalConductance G = 48 "Conductance of the envelope at size 1";
  parameter Units.Power Q_flow_load(min=0) = 200 "Internal load while occupied, at size 1";
  parameter Units.Fraction deskGain = 0 "Share of the load that a desk region takes instead";
  parameter Units.Power Q_flow_heat_max(min=0) = 4000 "Most heat that can be delivered";
  parameter Units.Power Q_flow_cool_max(min=0) = 4000 "Most heat that can be removed";
  parameter Units.Temperature T_start = 294.15 "Temperature at the start";

  Interfaces.RealInput T_outdoor(unit="K", displayUnit="degC", start=294.15) "Outdoor temperature";
  Interfaces.RealInput T_heat(unit="K", displayUnit="degC", start=291.15) "Heated below this";
  Interfaces.RealInput T_cool(unit="K", displayUnit="degC", start=301.15) "Cooled above this";
  Interfaces.RealInput occupancy(unit="1", min=0, max=1) "1 while occupied";
  Interfaces.RealInput Q_flow_spot(unit="W") "Heat from the desks and windows";
  Interfaces.RealOutput T(unit="K", displayUnit="degC") "Room temperature";
  Interfaces.RealOutput E(unit="J") "Heat delivered since the start, less heat removed";
  Interfaces.HeatPort port "Where walls to other rooms attach";

  Room room(final size=size, final C=C, final G=G, final Q_flow_load=Q_flow_load,
    final deskGain=deskGain, final T_start=T_start) "The room, with no supply air";
  Components.Thermostat thermostat(final C=size*C, final T_start=T_start,
    final Q_flow_heat_max=Q_flow_heat_max, final Q_flow_cool_max=Q_flow_cool_max) "Its equipment";
equation
  connect(T_outdoor, room.T_outdoor);
  connect(T_outdoor, room.T_supply);
  room.m_flow = 0;
  connect(occupancy, room.occupancy);
  connect(Q_flow_spot, room.Q_flow_spot);
  connect(T_heat, thermostat.T_heat);
  connect(T_cool, thermostat.T_cool);
  connect(thermostat.port, room.port);
  connect(port, room.port);
  connect(room.T, T);
  connect(thermostat.E, E);
end ThermostatRoom;
