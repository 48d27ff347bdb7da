// Start values and initial equations.

model StartOnEnergyAlias
  output Real T(start=293.15);
  Real U;
equation
  U = 2e6*T;
  der(U) = 48*(280 - T);
end StartOnEnergyAlias;

model FixedOnCelsius
  Real T;
  output Real celsius(start=19, fixed=true);
equation
  celsius = T - 273.15;
  2e6*der(T) = 48*(280 - T);
end FixedOnCelsius;

model StartOnPlainAlias
  Real T;
  output Real air(start=295);
equation
  air = T;
  2e6*der(T) = 48*(280 - T);
end StartOnPlainAlias;

model StartOnNegatedAlias
  Real surplus;
  output Real deficit(start=3);
equation
  deficit = -surplus;
  4e4*der(surplus) = -surplus;
end StartOnNegatedAlias;

model StartOnPort
  connector Port Real T; flow Real Q; end Port;
  model Mass Port port; Real T; equation T = port.T; 1e6*der(T) = port.Q; end Mass;
  model Loss Port port; equation port.Q = 50*(port.T - 278); end Loss;
  Mass mass(port(T(start=296)));
  Loss loss;
  output Real T = mass.T;
equation
  connect(mass.port, loss.port);
end StartOnPort;

model FixedOnNeighboursPort
  connector Port Real T; flow Real Q; end Port;
  model Mass Port port; equation 1e6*der(port.T) = port.Q; end Mass;
  model Loss Port port; equation port.Q = 50*(port.T - 278); end Loss;
  Mass mass;
  Loss loss(port(T(start=297, fixed=true)));
  output Real T = mass.port.T;
equation
  connect(mass.port, loss.port);
end FixedOnNeighboursPort;

model StartFromType
  type Temperature = Real(unit="K", min=0, start=288.15);
  output Temperature T;
equation
  2e6*der(T) = 48*(280 - T);
end StartFromType;

// may be refused
model OwnStartBeatsTypes
  type Temperature = Real(unit="K", start=288.15);
  Temperature T;
  output Temperature air(start=295);
equation
  air = T;
  2e6*der(T) = 48*(280 - T);
end OwnStartBeatsTypes;

model SteadyWallOnly
  output Real air(start=294), wall(start=280);
initial equation
  der(wall) = 0;
equation
  2e5*der(air) = 200*(wall - air) + 400;
  5e6*der(wall) = 200*(air - wall) + 30*(273 - wall);
end SteadyWallOnly;

model OneInitialEquationOfTwo
  output Real air(start=294), wall(start=287);
initial equation
  air = 291;
equation
  2e5*der(air) = 200*(wall - air) + 400;
  5e6*der(wall) = 200*(air - wall) + 30*(273 - wall);
end OneInitialEquationOfTwo;

model WallStartsBelowAir
  output Real air(start=294, fixed=true), wall(start=280);
initial equation
  wall = air - 2;
equation
  2e5*der(air) = 200*(wall - air) + 400;
  5e6*der(wall) = 200*(air - wall) + 30*(273 - wall);
end WallStartsBelowAir;

model SizedAtTheStart
  parameter Real Q(fixed=false);
  output Real T(start=294, fixed=true), size = Q;
initial equation
  der(T) = 0;
equation
  2e6*der(T) = Q - 48*(T - 270 - time/3600);
end SizedAtTheStart;

// set T0 = 299
model StartFollowsParameter
  parameter Real T0 = 293;
  output Real T(start=T0, fixed=true), wall(start=T0 - 3);
equation
  2e6*der(T) = 48*(wall - T);
  4e6*der(wall) = 48*(T - wall);
end StartFollowsParameter;

model ChosenInitialisation
  type Init = enumeration(fixedValue, steady);
  model Room
    parameter Init init = Init.fixedValue;
    Real T(start=290);
  initial equation
    if init == Init.steady then
      der(T) = 0;
    else
      T = 292;
    end if;
  equation
    1e6*der(T) = 700 + time/50 - 50*(T - 280);
  end Room;
  Room a, b(init=Init.steady);
  output Real Ta = a.T, Tb = b.T;
end ChosenInitialisation;

model FixedByParameter
  parameter Boolean steady = true;
  output Real T(start=290, fixed=not steady);
initial equation
  if steady then
    der(T) = 0;
  end if;
equation
  1e6*der(T) = 700 + time/50 - 50*(T - 280);
end FixedByParameter;

model PartlyFixedArray
  output Real T[3](start={294, 280, 275}, fixed={true, false, true});
initial equation
  der(T[2]) = 0;
equation
  1e6*der(T) = 80*{T[2] - T[1], T[1] - 2*T[2] + T[3], T[2] - T[3]};
end PartlyFixedArray;

model TwoStartsDisagree
  output Real T(start=294, fixed=true);
initial equation
  T = 290;
equation
  2e6*der(T) = 48*(280 - T);
end TwoStartsDisagree;

// may be refused
model InitialCall
  output Real T(start=280);
  Real Tout = if initial() then 290 else 275;
initial equation
  der(T) = 0;
equation
  2e6*der(T) = 48*(Tout - T);
end InitialCall;

model StateOnTypedPort
  type Temperature = Real(unit="K", start=288.15);
  connector Port Temperature T; flow Real Q; end Port;
  model Mass parameter Real T0 = 293; Port port; Temperature T(start=T0); equation T = port.T; 1e6*der(port.T) = port.Q; end Mass;
  model Loss Port port; equation port.Q = 50*(port.T - 278); end Loss;
  Mass mass(T0=299);
  Loss loss;
  output Real T = mass.T;
equation
  connect(mass.port, loss.port);
end StateOnTypedPort;

model SteadyLayers
  output Real air(start=294), wall[3](each start=285);
initial equation
  der(wall) = zeros(3);
equation
  2e5*der(air) = 200*(wall[1] - air) + 400;
  1e6*der(wall) = 200*{air - 2*wall[1] + wall[2], wall[1] - 2*wall[2] + wall[3], wall[2] - 2*wall[3] + 270};
end SteadyLayers;

model TypedSensorLast
  type Temperature = Real(unit="K", start=288.15);
  output Temperature T(start=291), sensed;
initial equation
  der(sensed) = 0;
equation
  600*der(sensed) = T - sensed;
  1e6*der(T) = 1500 - 50*(T - 278);
end TypedSensorLast;

model EnthalpyOfTank
  parameter Real m = 300, cp = 4186;
  Real H, h;
  output Real T(start=330);
equation
  H = m*h;
  h = cp*(T - 273.15);
  der(H) = -8*(T - 290);
end EnthalpyOfTank;

model CelsiusArray
  Real T[2];
  output Real celsius[2](start={19, 23});
equation
  celsius = T - fill(273.15, 2);
  1e6*der(T) = 60*{T[2] - T[1], T[1] - T[2]};
end CelsiusArray;

model MeanWithGuess
  Real a, b;
  output Real mean(start=1);
equation
  mean = (a + b)/2;
  1e4*der(a) = 3 - a;
  2e4*der(b) = a - b;
end MeanWithGuess;

model OutputOfLag
  model Lag parameter Real y0 = 2; Real x(start=1), y(start=y0); equation y = x; 4000*der(x) = 5 - x; end Lag;
  Lag lag;
  output Real y = lag.y;
end OutputOfLag;

model BumplessStart
  output Real T(start=292, fixed=true), u;
  Real I;
initial equation
  u = 700;
equation
  u = 300*(294 - T) + I;
  der(I) = 0.1*(294 - T);
  1e6*der(T) = max(0, min(1100, u)) - 50*(T - 278);
end BumplessStart;

// may be refused
model GuessOnCommand
  output Real T(start=290, fixed=true), u(start=500);
  Real I;
equation
  u = 300*(294 - T) + I;
  der(I) = 0.1*(294 - T);
  1e6*der(T) = u - 50*(T - 278);
end GuessOnCommand;

// may be refused
model WallDeclaredFirst
  output Real wall(start=280), air(start=294);
initial equation
  der(wall) = 0;
equation
  2e5*der(air) = 200*(wall - air) + 400;
  5e6*der(wall) = 200*(air - wall) + 30*(273 - wall);
end WallDeclaredFirst;

// may be refused
model MassAndEnergy
  Real U;
  output Real m(start=200), T(start=320);
equation
  U = m*4186*T;
  der(m) = 0.01;
  der(U) = 0.01*4186*285;
end MassAndEnergy;
