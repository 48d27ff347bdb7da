within Spot;
model ThermostatZone "Rooms that each have a thermostat, with optional walls between them"
  parameter Integer n(min=1) = 1 "Number of rooms";
  parameter Integer nWalls(min=0) = 0 "Number of walls between rooms of the zone";
  parameter Integer wallFrom[nWalls] = fill(1, nWalls) "Room on one side of each wall";
  parameter Integer wallTo[nWalls] = fill(1, nWalls) "Room on the other side of each wall";
  parameter Units.ThermalConductance G_wall[nWalls] = zeros(nWalls) "Conductance of each wall";

  Interfaces.RealInput T_outdoor(unit="K", displayUnit="degC", start=294.15) "Outdoor temperature";
  Interfaces.RealInput T_heat[n](each unit="K", each displayUnit="degC", each start=291.15)
    "Each room is heated below this";
  Interfaces.RealInput T_cool[n](each unit="K", each displayUnit="degC", each start=301.15)
    "Each room is cooled above this";
  Interfaces.RealInput occupancy[n](each unit="1", each min=0, each max=1) "1 while occupied";
  Interfaces.RealInput Q_flow_spot[n](each unit="W") "Heat from each room's desks and windows";
  Interfaces.RealOutput T[n](each unit="K", each displayUnit="degC") "Room temperature";
  Interfaces.RealOutput E[n](each unit="J") "Heat delivered since the start, less heat removed";

  ThermostatRoom room[n] "The rooms";
  Components.Walls walls(final n=n, final count=nWalls, final from=wallFrom, final to=wallTo,
    final G=G_wall) "The walls between them";
equation
  for i in 1:n loop
    connect(T_outdoor, room[i].T_outdoor);
    connect(T_heat[i], room[i].T_heat);
    connect(T_cool[i], room[i].T_cool);
    connect(occupancy[i], room[i].occupancy);
    connect(Q_flow_spot[i], room[i].Q_flow_spot);
    connect(room[i].T, T[i]);
    connect(room[i].E, E[i]);
    connect(room[i].port, walls.port[i]);
  end for;
end ThermostatZone;
