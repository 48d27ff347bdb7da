within Spot;
model Zone "Rooms on one supply duct, with optional walls between them"
  parameter Integer n(min=1) = 1 "Number of rooms";
  parameter Integer nWalls(min=0) = 0 "Number of walls between rooms of the zone";
  parameter Integer wallFrom[nWalls] = fill(1, nWalls) "Room on one side of each wall";
  parameter Integer wallTo[nWalls] = fill(1, nWalls) "Room on the other side of each wall";
  parameter Units.ThermalConductance G_wall[nWalls] = zeros(nWalls) "Conductance of each wall";

  Interfaces.RealInput T_outdoor(unit="K", displayUnit="degC", start=294.15) "Outdoor temperature";
  Interfaces.RealInput T_supply(unit="K", displayUnit="degC", start=294.15) "Supply temperature";
  Interfaces.RealInput m_flow[n](each unit="kg/s", each min=0) "Supply air flow into each room";
  Interfaces.RealInput occupancy[n](each unit="1", each min=0, each max=1) "1 while occupied";
  Interfaces.RealInput Q_flow_spot[n](each unit="W") "Heat from each room's desks and windows";
  Interfaces.RealOutput T[n](each unit="K", each displayUnit="degC") "Room temperature";

  Room room[n] "The rooms";
  Components.Walls walls(final n=n, final count=nWalls, final from=wallFrom, final to=wallTo,
    final G=G_wall) "The walls between them";
equation
  for i in 1:n loop
    connect(T_outdoor, room[i].T_outdoor);
    connect(T_supply, room[i].T_supply);
    connect(m_flow[i], room[i].m_flow);
    connect(occupancy[i], room[i].occupancy);
    connect(Q_flow_spot[i], room[i].Q_flow_spot);
    connect(room[i].T, T[i]);
    connect(room[i].port, walls.port[i]);
  end for;
  annotation (Documentation(info="<html>
<p>Each room follows <code>Spot.Room</code>. A wall stores no heat and carries
<code>G_wall (T[wallFrom] - T[wallTo])</code>. The flow enters room by room, so that a zone's air can be
shared with rooms that other FMUs simulate.</p>
</html>"));
end Zone;
