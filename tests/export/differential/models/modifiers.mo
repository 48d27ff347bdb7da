// Modifiers on components, base classes, records and packages.

model NestedModifiers
  model Layer parameter Real d = 0.1, k = 1; final parameter Real R = d/k; end Layer;
  model Wall Layer brick(k=0.8), wool(k=0.04, d=0.05); Real U = 1/(brick.R + wool.R); end Wall;
  Wall north(wool(d=0.2)), south(brick(d=0.3)), east;
  output Real U[3] = {north.U, south.U, east.U};
end NestedModifiers;

model OuterModifierWins
  partial model Base parameter Real UA = 10, C = 1e6; end Base;
  model Office
    extends Base(UA=40);
    Real T(start=294, fixed=true);
  equation
    C*der(T) = UA*(280 - T);
  end Office;
  model Corner extends Office(UA=70, T(start=292)); end Corner;
  Office a;
  Corner b, c(UA=100, T(start=299));
  output Real T[3] = {a.T, b.T, c.T};
end OuterModifierWins;

// may be refused
model DottedModifier
  model Layer parameter Real d = 0.1, k = 1; end Layer;
  model Wall Layer brick(k=0.8); Real U = brick.k/brick.d; end Wall;
  Wall south(brick.d=0.3);
  output Real U = south.U;
end DottedModifier;

// may be refused
model DottedStart
  model Office Real T(start=294, fixed=true); equation 1e6*der(T) = 40*(280 - T); end Office;
  model Corner extends Office(T(start=292)); end Corner;
  Corner room(T.start=299);
  output Real T = room.T;
end DottedStart;

model SameNameInsideAndOut
  model Wall parameter Real A = 1, U = 2; Real G = A*U; end Wall;
  parameter Real A = 20, U = 0.3;
  Wall plain(A=A, U=U), crossed(A=U*10, U=A/10);
  output Real G[2] = {plain.G, crossed.G};
end SameNameInsideAndOut;

// set area = 35
model SetParameterPropagates
  model Room
    parameter Real area = 10;
    parameter Real C = 5e4*area;
    Real T(start=294, fixed=true);
  equation
    C*der(T) = 40*(280 - T);
  end Room;
  parameter Real area = 20;
  Room room(area=area);
  output Real T = room.T;
end SetParameterPropagates;

// may be refused
model ShortClassModifier
  model Wall parameter Real U = 1; Real q = 20*U; end Wall;
  model Passive = Wall(U=0.12);
  Wall old;
  Passive new, better(U=0.1);
  output Real q[3] = {old.q, new.q, better.q};
end ShortClassModifier;

model RecordModifier
  record Material parameter Real k = 1, rho = 2000; end Material;
  parameter Material brick(k=0.8), wool(k=0.04, rho=30);
  output Real y[4] = {brick.k, brick.rho, wool.k, wool.rho};
end RecordModifier;

// may be refused
model RecordHandedDown
  record Material parameter Real k = 1, rho = 2000; end Material;
  model Layer parameter Material material; Real G = material.k/0.1, m = material.rho*0.1; end Layer;
  parameter Material wool(k=0.04, rho=30);
  Layer a(material=wool), b;
  output Real y[4] = {a.G, a.m, b.G, b.m};
end RecordHandedDown;

// may be refused
model RecordCatalogue
  record Material parameter Real k = 1, rho = 2000; end Material;
  record Wool = Material(k=0.04, rho=30);
  record Brick extends Material(k=0.8); end Brick;
  model Layer parameter Material material; Real G = material.k/0.1, m = material.rho*0.1; end Layer;
  Layer a(material=Wool()), b(material=Brick(rho=1700)), c(material=Material(2, 2400));
  output Real y[6] = {a.G, a.m, b.G, b.m, c.G, c.m};
end RecordCatalogue;

// may be refused
model DerivedPackage
  package Air constant Real cp = 1006, rho = 1.2, volumetric = cp*rho; end Air;
  package Water extends Air(cp=4184, rho=998); end Water;
  output Real y[4] = {Air.cp, Water.cp, Air.volumetric, Water.volumetric};
end DerivedPackage;

// may be refused
model ShortPackage
  package Air constant Real cp = 1006; end Air;
  package Glycol = Air(cp=3600);
  output Real y[2] = {Glycol.cp, Air.cp};
end ShortPackage;

// may be refused
model RedeclaredMedium
  package Air constant Real cp = 1006; end Air;
  package Water constant Real cp = 4184; end Water;
  model Coil replaceable package Medium = Air; Real Q = 0.1*Medium.cp*5; end Coil;
  Coil air, water(redeclare package Medium = Water);
  output Real Q[2] = {air.Q, water.Q};
end RedeclaredMedium;

// may be refused
model RedeclaredHeater
  model Boiler parameter Real size = 1, efficiency = 0.9; Real P = size/efficiency; end Boiler;
  model HeatPump extends Boiler(efficiency=3.2); end HeatPump;
  model House replaceable Boiler heater(size=8); end House;
  House gas, electric(redeclare HeatPump heater);
  output Real P[2] = {gas.heater.P, electric.heater.P};
end RedeclaredHeater;

model PackageConstants
  package Air constant Real cp = 1006, rho = 1.2, volumetric = cp*rho; end Air;
  parameter Real cp = 1;
  output Real y = Air.volumetric*cp;
end PackageConstants;

// may be refused
model SharedWeather
  model Weather parameter Real mean = 283; Real T = mean + time/7200; end Weather;
  model Room
    outer Weather weather;
    Real T(start=294, fixed=true);
  equation
    1e6*der(T) = 50*(weather.T - T);
  end Room;
  model Cellar inner Weather weather(mean=286); Room room; end Cellar;
  inner Weather weather(mean=270);
  Room room;
  Cellar cellar;
  output Real T[2] = {room.T, cellar.room.T};
end SharedWeather;

model ReplacedBinding
  model Gain Real Q = 100; end Gain;
  Gain fixedGain, rising(Q=100 + time/100);
  output Real Q[2] = {fixedGain.Q, rising.Q};
end ReplacedBinding;

// may be refused
model ModifiedRoomArray
  model Room
    parameter Real UA = 40, C = 1e6;
    Real T(start=294, fixed=true);
  equation
    C*der(T) = UA*(280 - T);
  end Room;
  Room rooms[3](UA={30, 50, 80}, each C=2e6);
  output Real T[3] = rooms.T;
end ModifiedRoomArray;

// may be refused
model RecordArray
  record Layer parameter Real d = 0.1, k = 1; end Layer;
  parameter Layer layers[2] = {Layer(d=0.2, k=0.8), Layer(d=0.1, k=0.04)};
  output Real R = sum(layers.d ./ layers.k);
end RecordArray;

model MisspeltModifier
  model Wall parameter Real U = 1; Real q = 20*U; end Wall;
  Wall wall(u=0.2);
  output Real q = wall.q;
end MisspeltModifier;

model ModifiedFinal
  model Wall final parameter Real U = 1; Real q = 20*U; end Wall;
  Wall wall(U=0.2);
  output Real q = wall.q;
end ModifiedFinal;

model ModifiedTwice
  model Wall parameter Real U = 1; Real q = 20*U; end Wall;
  Wall wall(U=0.2, U=0.4);
  output Real q = wall.q;
end ModifiedTwice;
