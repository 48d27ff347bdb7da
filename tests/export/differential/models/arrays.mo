// Arrays of components: their modifiers and their connections.

// set s = 3
// may be refused
model RoomArrayFromArray
  model Room parameter Real UA = 40, A = 1; Real q = UA*A; end Room;
  parameter Real s = 2, UA[3] = {1, 2, 3}*s;
  Room rooms[3](UA=UA, A=fill(s, 3));
  output Real q[3] = rooms.q;
end RoomArrayFromArray;

model RoomArrayFromSlice
  model Room parameter Real UA = 40; Real q = UA; end Room;
  parameter Real A[4] = {1, 2, 3, 4}, B[2, 2] = [5, 6; 7, 8];
  Room a[2](UA=A[2:3]), b[2](UA=B[:, 2]);
  output Real q[4] = {a[1].q, a[2].q, b[1].q, b[2].q};
end RoomArrayFromSlice;

// may be refused
model RoomArrayNestedModifier
  model Wall parameter Real U = 1; end Wall;
  model Room Wall wall; Real q = wall.U; end Room;
  Room a[2](wall(U={2, 3})), b[2](each wall(U=4)), c[2](wall.U={5, 6});
  output Real q[6] = {a[1].q, a[2].q, b[1].q, b[2].q, c[1].q, c[2].q};
end RoomArrayNestedModifier;

model FloorsOfRooms
  model Room parameter Real UA = 40; Real q = UA; end Room;
  model Floor parameter Real UA[2] = {1, 1}; Room rooms[2](UA=UA); Real q = rooms[1].q + 10*rooms[2].q; end Floor;
  Floor floors[2](UA={{1, 2}, {3, 4}});
  output Real q[2] = floors.q;
end FloorsOfRooms;

model ArrayOfRecordsHandedDown
  record Layer parameter Real d = 0.1; end Layer;
  model Wall parameter Layer layer; Real U = 1/layer.d; end Wall;
  parameter Layer layers[2](d={0.2, 0.5});
  Wall walls[2](layer=layers), roof(layer=layers[2]);
  output Real U[3] = {walls[1].U, walls[2].U, roof.U};
end ArrayOfRecordsHandedDown;

model SlicesOfPorts
  connector Port Real T; flow Real Q; end Port;
  model Air Port port[3]; equation port.T = {290, 295, 299}; end Air;
  model Loss Port port[2]; equation for i in 1:2 loop port[i].Q = 2*(port[i].T - 280); end for; end Loss;
  Air air;
  Loss loss;
  output Real Q[2] = {air.port[1].Q, air.port[3].Q};
equation
  connect(air.port[2:3], loss.port);
end SlicesOfPorts;

model ConnectPastTheEnd
  connector Port Real T; flow Real Q; end Port;
  model Mass Port port(T(start=290, fixed=true)); equation 1e6*der(port.T) = port.Q + 100; end Mass;
  model Link Port a, b; equation a.Q = 60*(a.T - b.T); a.Q + b.Q = 0; end Link;
  Mass rooms[2]; Link walls[2];
  output Real T = rooms[1].port.T;
equation
  for i in 1:2 loop connect(rooms[i].port, walls[i].a); connect(walls[i].b, rooms[i + 1].port); end for;
end ConnectPastTheEnd;

model RingOfRooms
  connector Port Real T; flow Real Q; end Port;
  model Mass parameter Real T0; Port port(T(start=T0, fixed=true)); equation 1e6*der(port.T) = port.Q; end Mass;
  model Link Port a, b; equation a.Q = 60*(a.T - b.T); a.Q + b.Q = 0; end Link;
  Mass rooms[3](T0={290, 295, 303}); Link walls[3];
  output Real T = rooms[1].port.T;
equation
  for i in 1:3 loop
    connect(rooms[i].port, walls[i].a);
    if i < 3 then connect(walls[i].b, rooms[i + 1].port); else connect(walls[i].b, rooms[1].port); end if;
  end for;
end RingOfRooms;

model SliceOnBothSides
  connector Port Real T; flow Real Q; end Port;
  model Mass parameter Real T0 = 290; Port port(T(start=T0, fixed=true)); equation 1e6*der(port.T) = port.Q; end Mass;
  model Link parameter Real G = 60; Port a, b; equation a.Q = G*(a.T - b.T); a.Q + b.Q = 0; end Link;
  Mass rooms[3](T0={290, 295, 303}); Link walls[2];
  output Real T[3] = rooms.port.T;
equation
  connect(rooms[1:2].port, walls[1:2].a);
  connect(walls[1:2].b, rooms[2:3].port);
end SliceOnBothSides;

// may be refused
model SliceByVector
  connector Port Real T; flow Real Q; end Port;
  model Mass parameter Real T0 = 290; Port port(T(start=T0, fixed=true)); equation 1e6*der(port.T) = port.Q; end Mass;
  model Link parameter Real G = 60; Port a, b; equation a.Q = G*(a.T - b.T); a.Q + b.Q = 0; end Link;
  Mass rooms[3](T0={290, 295, 303}); Link walls[2];
  output Real T[3] = rooms.port.T;
equation
  connect(rooms[{1, 3}].port, walls.a);
  connect(walls.b, rooms[{2, 2}].port);
end SliceByVector;
