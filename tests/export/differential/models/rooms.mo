// Heat balances, as a building modeller writes them.

model OneCapacity
  parameter Real C = 2e6, UA = 48, Q = 600;
  output Real T(start=293.15, fixed=true);
equation
  C*der(T) = UA*(278.15 - T) + Q;
end OneCapacity;

model AirAndMass
  parameter Real Ca = 1.2e5, Cm = 8e6, Ham = 400, UA = 60;
  output Real Ta(start=294, fixed=true), Tm(start=291, fixed=true);
  Real Tout = 280 + 5*sin(2*3.141592653589793*time/86400);
equation
  Ca*der(Ta) = Ham*(Tm - Ta) + UA*(Tout - Ta) + 900;
  Cm*der(Tm) = Ham*(Ta - Tm);
end AirAndMass;

model LayeredWall
  parameter Integer n = 5;
  parameter Real d[n] = {0.02, 0.1, 0.1, 0.08, 0.01};
  parameter Real k[n] = {0.7, 1.8, 1.8, 0.04, 0.9};
  parameter Real c[n] = {1.2e6, 2e6, 2e6, 4e4, 1.5e6};
  output Real T[n](each start=288, each fixed=true);
  Real q[n + 1];
equation
  q[1] = (294 - T[1])/(0.13 + d[1]/k[1]/2);
  for i in 2:n loop
    q[i] = (T[i - 1] - T[i])/(d[i - 1]/k[i - 1]/2 + d[i]/k[i]/2);
  end for;
  q[n + 1] = (T[end] - 270)/(0.04 + d[end]/k[end]/2);
  (c .* d) .* der(T) = q[1:n] - q[2:n + 1];
end LayeredWall;

model StateSpaceZones
  parameter Real G[3, 3] = [-90, 30, 10; 30, -110, 20; 10, 20, -70];
  parameter Real C[3] = {1e6, 2e6, 1.5e6};
  output Real T[3](start={20, 18, 23}, each fixed=true);
  output Real mean = C*T/sum(C);
  output Real spread = max(T) - min(T);
equation
  der(T) = (G*T + {800, 0, 300}) ./ C;
end StateSpaceZones;

model SkyRadiation
  constant Real sigma = 5.670374e-8;
  output Real T(start=290, fixed=true);
equation
  1e5*der(T) = 0.9*sigma*(255^4 - T^4) + 1.3*sign(283 - T)*abs(283 - T)^(4/3);
end SkyRadiation;

model MasslessSurface
  output Real T(start=295, fixed=true), Ts, q;
equation
  q = 8*(T - Ts);
  q = 1.4*(Ts - 270);
  4e4*der(T) = -q;
end MasslessSurface;

// may be refused
model RadiatingSurface
  output Real T(start=295, fixed=true), Ts(start=290);
equation
  3*(T - Ts) = 5.1e-8*(Ts^4 - 270^4);
  4e4*der(T) = 3*(Ts - T);
end RadiatingSurface;

model CarbonDioxide
  parameter Real V = 60, flowRate = 0.02;
  output Real c(start=420, fixed=true);
  Integer people = if time < 4000 then 0 elseif time < 13000 then 3 else 1;
equation
  V*der(c) = flowRate*(420 - c) + 5*people;
end CarbonDioxide;

model MoistAir
  output Real x(start=0.006, fixed=true), RH, dewPoint;
  Real p = 101325*x/(0.622 + x);
equation
  70*der(x) = 0.03*(0.004 - x) + 1e-4;
  RH = p/(611.2*exp(17.62*21/(243.12 + 21)));
  dewPoint = 243.12*log(p/611.2)/(17.62 - log(p/611.2));
end MoistAir;

model SunOnFacade
  constant Real pi = 2*asin(1);
  Real angle = 2*pi*(time + 21600)/86400 - pi;
  output Real height = asin(sin(0.84)*sin(0.3) + cos(0.84)*cos(0.3)*cos(angle));
  output Real azimuth = atan2(sin(angle), cos(angle)*sin(0.84) - tan(0.3)*cos(0.84));
  output Real E(start=0, fixed=true);
equation
  der(E) = 700*max(0, cos(height)*cos(azimuth))/3.6e6;
end SunOnFacade;

model Reductions
  parameter Real A[:] = {12, 9, 12, 9}, U[size(A, 1)] = {0.3, 0.3, 1.4, 0.2};
  parameter Real UA = A*U;
  parameter Real heights[4] = {0, 1, 2, 3};
  output Real T(start=293, fixed=true), top = T + 0.5*heights[4], p = product(U);
equation
  1e6*der(T) = UA*(275 - T);
end Reductions;

model StratifiedTank
  parameter Integer n = 4;
  output Real T[n](start={325, 320, 315, 310}, each fixed=true);
equation
  50*der(T[1:n - 1]) = 0.01*(T[2:n] - T[1:n - 1]);
  50*der(T[n]) = 0.01*(285 - T[n]);
end StratifiedTank;

model StiffSensor
  output Real T(start=290, fixed=true), measured(start=280, fixed=true);
equation
  2e6*der(T) = 48*(280 - T) + 1500;
  0.01*der(measured) = T - measured;
end StiffSensor;

model IntegerArithmetic
  parameter Integer floors = 7, perRiser = 2;
  output Real ratio = floors/perRiser, risers = div(floors, perRiser), left = mod(-floors, perRiser);
  output Real remainder = rem(-floors, perRiser), hour = integer((time + 100)/3600), signed = -2^2;
end IntegerArithmetic;

// may be refused
model OwnFunction
  function saturationPressure
    input Real T;
    output Real p;
  algorithm
    p := 611.2*exp(17.62*T/(243.12 + T));
  end saturationPressure;
  output Real p = saturationPressure(10 + time/3600);
end OwnFunction;

// may be refused
model PipeDelay
  output Real T = delay(300 + time/3600, 1000);
end PipeDelay;
