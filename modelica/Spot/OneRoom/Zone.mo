within Spot.OneRoom;
model Zone "One room of a Spot.Zone"
  extends Spot.Zone(final n=1);
  Interfaces.RealInput Q_flow_walls(unit="W") "Heat from the other rooms";
  Interfaces.RealOutput T_walls(unit="K") "Temperature that the walls see";
  Components.HeatSource neighbours(final Q_flow_nominal=1) "The other rooms";
equation
  connect(neighbours.port, room[1].port);
  neighbours.u = Q_flow_walls/neighbours.Q_flow_nominal;
  T_walls = neighbours.port.T;
end Zone;
