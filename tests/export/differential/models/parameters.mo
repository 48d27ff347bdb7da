// Parameters that are set from outside, or that have no value.

// set k = 0.5
model SetThroughRecord
  record Material parameter Real k = 1, rho = 2000; end Material;
  model Layer parameter Material material; Real G = material.k/0.1; end Layer;
  parameter Real k = 0.04;
  parameter Material wool(k=k);
  Layer a(material=wool), b(material=Material(k=2*k));
  output Real y[2] = {a.G, b.G};
end SetThroughRecord;

// set area = 4
// may be refused
model SetAreaChoosesConnection
  connector Port Real T; flow Real Q; end Port;
  model Air Port port; equation port.T = 294; end Air;
  model Loss Port port; equation port.Q = 3*(port.T - 280); end Loss;
  parameter Real area = 0;
  Air air; Loss window;
  output Real Q = air.port.Q;
equation
  if area > 0 then connect(air.port, window.port); end if;
end SetAreaChoosesConnection;

// set area = 4
// may be refused
model SetAreaTwoLevelsUp
  connector Port Real T; flow Real Q; end Port;
  model Air Port port; equation port.T = 294; end Air;
  model Loss Port port; equation port.Q = 3*(port.T - 280); end Loss;
  model Room parameter Real A = 0; Air air; Loss window if A > 1; equation connect(air.port, window.port); end Room;
  parameter Real area = 0;
  Room room(A=area/2);
  output Real Q = room.air.port.Q;
end SetAreaTwoLevelsUp;

// set R0 = 3
model SetValueOfSizedArray
  parameter Real R0 = 1, R[:] = {R0, 2};
  Real q[size(R, 1)];
  output Real y = sum(q);
equation
  for i in 1:size(R, 1) loop q[i] = i*R[i]; end for;
end SetValueOfSizedArray;

// set G = 5
model ValueOnlyFromOutside
  parameter Real G;
  output Real Q = 10*G;
end ValueOnlyFromOutside;

model RecordFieldWithoutValue
  record Material parameter Real k, rho; end Material;
  parameter Material wool(k=0.04);
  output Real y = wool.k + wool.rho;
end RecordFieldWithoutValue;

model FlagWithoutValue
  parameter Boolean heated;
  output Real y = if heated then 1 else 2;
end FlagWithoutValue;

// set k = 5
// may be refused
model SetChoosesFixed
  parameter Real k = 2;
  output Real T(start=300, fixed=k > 3);
initial equation
  if k <= 3 then der(T) = 0; end if;
equation
  1e4*der(T) = 280 - T;
end SetChoosesFixed;

// set k = 5
// may be refused
model SetThroughShortClass
  parameter Real k = 2;
  model Wall parameter Real U = 1; Real q = 20*U; end Wall;
  model Own = Wall(U=k);
  Own wall;
  output Real q = wall.q;
end SetThroughShortClass;
