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
