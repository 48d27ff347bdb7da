// Connections, parameters that choose the structure, and arrays.

model ConnectedRooms
  connector Port Real T; flow Real Q; end Port;
  model Mass
    parameter Real T0 = 290;
    Port port(T(start=T0, fixed=true));
  equation
    1e6*der(port.T) = port.Q;
  end Mass;
  model Link Port a, b; equation a.Q = 60*(a.T - b.T); a.Q + b.Q = 0; end Link;
  model Room Port port; Mass mass(T0=298); equation connect(port, mass.port); end Room;
  Room warm;
  Mass cold;
  Link wall, door, loose;
  output Real T[3] = {warm.port.T, cold.port.T, loose.b.T};
equation
  connect(warm.port, wall.a);
  connect(warm.port, door.a);
  connect(wall.b, cold.port);
  connect(door.b, wall.b);
  connect(loose.a, cold.port);
end ConnectedRooms;

model SignalBlocks
  connector RealInput = input Real;
  connector RealOutput = output Real;
  block Ramp RealOutput y = time/3600; end Ramp;
  block Lag RealInput u; RealOutput y(start=0, fixed=true); equation 900*der(y) = u - y; end Lag;
  Ramp ramp;
  Lag first, second;
  RealOutput y;
equation
  connect(ramp.y, first.u);
  connect(first.y, second.u);
  connect(second.y, y);
end SignalBlocks;

model RowOfRooms
  connector Port Real T; flow Real Q; end Port;
  model Mass Port port(T(start=290, fixed=true)); equation 1e6*der(port.T) = port.Q; end Mass;
  model Link Port a, b; equation a.Q = 60*(a.T - b.T); a.Q + b.Q = 0; end Link;
  model Heater Port port; equation port.Q = -500; end Heater;
  parameter Integer n = 3;
  Mass rooms[n];
  Link walls[n - 1];
  Heater heater;
  output Real T[n] = {rooms[i].port.T for i in 1:n};
equation
  connect(heater.port, rooms[1].port);
  for i in 1:n - 1 loop
    connect(rooms[i].port, walls[i].a);
    connect(walls[i].b, rooms[i + 1].port);
  end for;
end RowOfRooms;

// may be refused
model RowConnectedBySlices
  connector Port Real T; flow Real Q; end Port;
  model Mass Port port(T(start=290, fixed=true)); equation 1e6*der(port.T) = port.Q; end Mass;
  model Link Port a, b; equation a.Q = 60*(a.T - b.T); a.Q + b.Q = 0; end Link;
  model Heater Port port; equation port.Q = -500; end Heater;
  Mass rooms[3];
  Link walls[2];
  Heater heater;
  output Real T[3] = {rooms[i].port.T for i in 1:3};
equation
  connect(heater.port, rooms[1].port);
  connect(rooms[1:2].port, walls.a);
  connect(walls.b, rooms[2:3].port);
end RowConnectedBySlices;

model OptionalWindowLeftOut
  connector Port Real T; flow Real Q; end Port;
  model Air Port port; equation port.T = 294; end Air;
  model Loss parameter Real G; Port port; equation port.Q = G*(port.T - 280); end Loss;
  parameter Boolean hasWindow = false;
  Air air;
  Loss wall(G=48), door(G=5) if not hasWindow;
  Loss window(G=20) if hasWindow;
  output Real Q = -air.port.Q;
equation
  connect(air.port, wall.port);
  connect(air.port, door.port);
  connect(air.port, window.port);
end OptionalWindowLeftOut;

// set area = 4
// may be refused
model SetAreaAddsWindow
  connector Port Real T; flow Real Q; end Port;
  model Air Port port; equation port.T = 294; end Air;
  model Loss parameter Real G; Port port; equation port.Q = G*(port.T - 280); end Loss;
  parameter Real area = 0;
  final parameter Boolean hasWindow = area > 0;
  Air air;
  Loss wall(G=48);
  Loss window(G=3*area) if hasWindow;
  output Real Q = -air.port.Q;
equation
  connect(air.port, wall.port);
  connect(air.port, window.port);
end SetAreaAddsWindow;

// set thickness = 0.42
// may be refused
model SetThicknessAddsNodes
  parameter Real thickness = 0.22;
  parameter Integer n = integer(thickness/0.1);
  Real T[n](each start=290, each fixed=true);
  output Real total = sum(T);
equation
  1e5*der(T) = 5*(fill(280, n) - T);
end SetThicknessAddsNodes;

// set C = 0
// may be refused
model SetCapacityRemovesState
  parameter Real C = 1e6;
  output Real T(start=290);
equation
  if C > 0 then
    C*der(T) = 500 - 50*(T - 278);
  else
    0 = 500 - 50*(T - 278);
  end if;
end SetCapacityRemovesState;

// set area = 4
model SetAreaInIfExpression
  parameter Real area = 0;
  output Real Q = if area > 0 then 42*area else -1;
end SetAreaInIfExpression;

// set area = 4
// may be refused
model SetAreaBehindBoolean
  parameter Real area = 0;
  parameter Boolean hasWindow = area > 0;
  output Real Q = if hasWindow then 42*area else -1;
end SetAreaBehindBoolean;

// set length = 9
// may be refused
model SetLengthChangesLoop
  parameter Real length = 3;
  output Real Q = sum(100*i for i in 1:integer(length/3));
end SetLengthChangesLoop;

model NoWindowsAtAll
  parameter Integer n = 0;
  parameter Real A[n] = fill(2, n);
  output Real Q = 100 + sum(A);
end NoWindowsAtAll;

model ArrayBuilders
  parameter Real F[2, 3] = [0.1, 0.2, 0.7; 0.5, 0.3, 0.2];
  Real q[2] = {100, 200 + time/100};
  output Real spread[3] = transpose(F)*q, left[3] = q*F, row[3] = F[2, :];
  output Real squares[2] = q .^ 2, shifted[2] = q .+ 1, sizes[2] = abs(q - {150, 150});
end ArrayBuilders;

// may be refused
model MatrixFunctions
  parameter Real A[2, 2] = [1, 2; 3, 4];
  output Real square[2, 2] = A^2, scaled[2, 2] = diagonal({2, 3})*A + identity(2), back[3] = 5:-2:1;
end MatrixFunctions;

// may be refused
model Comprehensions
  parameter Real A[3] = {4*i for i in 1:3};
  output Real UA = sum(A[i]/i for i in 1:3), joined[4] = cat(1, A, {5});
end Comprehensions;

model ParameterWithoutValue
  model Loss parameter Real G; Real Q = 10*G; end Loss;
  Loss wall;
  output Real Q = wall.Q;
end ParameterWithoutValue;

model ParameterWithStartOnly
  model Loss parameter Real G(start=7); Real Q = 10*G; end Loss;
  Loss wall;
  output Real Q = wall.Q;
end ParameterWithStartOnly;

model MaximumOfTwoArrays
  output Real Q[2] = max({5, -5}*(1 + time), zeros(2));
end MaximumOfTwoArrays;

model ArrayPlusScalar
  output Real T[2] = {20, 21} + 273.15;
end ArrayPlusScalar;

model SizesDisagree
  parameter Real A[3] = {1, 2, 3}, U[2] = {1, 2};
  output Real G = A*U;
end SizesDisagree;

model IndexPastTheEnd
  parameter Real A[3] = {1, 2, 3};
  output Real G = A[4];
end IndexPastTheEnd;

model StartWithoutEach
  output Real T[2](start={290, 291, 292}, each fixed=true);
equation
  1e5*der(T) = fill(280, 2) - T;
end StartWithoutEach;

model RealIntoInteger
  parameter Integer people = 7/2;
  output Real Q = 100*people;
end RealIntoInteger;
