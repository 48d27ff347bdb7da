// Records that are handed down, and components that are redeclared.

// may be refused
model DottedAndNested
  model Layer parameter Real d = 0.1, k = 1; end Layer;
  model Wall Layer brick; Real U = brick.k/brick.d; end Wall;
  model Room Wall wall; end Room;
  Room room(wall.brick(d=0.5), wall(brick.k=3));
  output Real U = room.wall.U;
end DottedAndNested;

model RecordDependentField
  record Layer parameter Real d = 0.1, k = 1, R = d/k; end Layer;
  model Wall parameter Layer layer; Real U = 1/layer.R; end Wall;
  Wall a(layer(d=0.3)), b(layer=Layer(k=0.04)), c;
  output Real U[3] = {a.U, b.U, c.U};
end RecordDependentField;

// may be refused
model RecordWholeOverField
  record Material parameter Real k = 1, rho = 2000; end Material;
  model Layer parameter Material material(k=5); Real G = material.k, m = material.rho; end Layer;
  parameter Material wool(k=0.04, rho=30);
  Layer a(material=wool);
  output Real y[2] = {a.G, a.m};
end RecordWholeOverField;

// may be refused
model RecordInRecord
  record Material parameter Real k = 1; end Material;
  record Layer parameter Material material(k=2); parameter Real d = 0.1; end Layer;
  model Wall parameter Layer layer; Real U = layer.material.k/layer.d; end Wall;
  parameter Layer thick(d=0.4, material(k=0.5));
  Wall a(layer=thick), b(layer(material(k=3))), c;
  output Real U[3] = {a.U, b.U, c.U};
end RecordInRecord;

// may be refused
model ConstrainedHeater
  model Boiler parameter Real size = 1, efficiency = 0.9; Real P = size/efficiency; end Boiler;
  model HeatPump extends Boiler(efficiency=3.2); end HeatPump;
  model House replaceable Boiler heater(efficiency=0.8) constrainedby Boiler(size=8); end House;
  House gas, electric(redeclare HeatPump heater), big(redeclare HeatPump heater(size=12));
  output Real P[3] = {gas.heater.P, electric.heater.P, big.heater.P};
end ConstrainedHeater;

// may be refused
model ModifierOnLocalClass
  model Room model Wall parameter Real U = 1; Real q = 20*U; end Wall; Wall east; end Room;
  Room a(Wall(U=0.2)), b;
  output Real q[2] = {a.east.q, b.east.q};
end ModifierOnLocalClass;
