// Thresholds, saturations and schedules.

model TwoStageHeater
  output Real T(start=290, fixed=true);
equation
  2e6*der(T) = (if T < 292 then 2000 else 1200) - 48*(T - 280);
end TwoStageHeater;

model ThreeStageChiller
  output Real T(start=301.3, fixed=true), Q;
equation
  if T > 299.7 then
    Q = 3000;
  elseif T > 298.1 then
    Q = 2000;
  else
    Q = 1300;
  end if;
  2e6*der(T) = 900 - Q;
end ThreeStageChiller;

model SaturatingPI
  parameter Real k = 800, Ti = 1500, Qmax = 2500;
  output Real T(start=288, fixed=true), Q;
  Real e = 294 - T, I(start=0, fixed=true), wanted = k*(e + I/Ti);
equation
  Q = min(Qmax, max(0, wanted));
  der(I) = e + (Q - wanted)/k;
  1e6*der(T) = Q - 60*(T - 275);
end SaturatingPI;

model ClampedPI
  output Real T(start=288, fixed=true), Q;
  Real e = 294 - T, I(start=0, fixed=true), wanted = 800*e + I;
equation
  Q = if wanted > 2500 then 2500 elseif wanted < 0 then 0 else wanted;
  der(I) = if wanted > 2500 then 0 else 0.1*e;
  1e6*der(T) = Q - 60*(T - 275);
end ClampedPI;

model DeadBand
  output Real T(start=290, fixed=true), Q;
equation
  Q = if T < 293 then 700*(293 - T) elseif T > 297 then 700*(297 - T) else 0;
  1e6*der(T) = Q + 1200 - 30*(T - 285);
end DeadBand;

model NightSetback
  Real hour = mod(time/3600 + 5.3, 24);
  Boolean occupied = hour >= 7 and hour < 9.2;
  output Real T(start=289, fixed=true), setPoint = if occupied then 294 else 289;
equation
  1e6*der(T) = max(0, 600*(setPoint - T)) - 50*(T - 275);
end NightSetback;

model ShortAiring
  output Real T(start=294, fixed=true);
  Boolean open = time > 7300 and time < 7345;
equation
  5e5*der(T) = 700 - (if open then 2000 else 35)*(T - 274);
end ShortAiring;

model PulseWidthHeater
  output Real T(start=292, fixed=true);
equation
  1e6*der(T) = (if mod(time + 13, 600) < 90 then 6000 else 0) - 50*(T - 278);
end PulseWidthHeater;

model ReversingDraught
  output Real T(start=294, fixed=true);
  Real m = 0.05*sin(time/2500 + 0.2);
equation
  5e5*der(T) = 1006*(if m > 0 then m*(278 - T) else -m*(297 - T));
end ReversingDraught;

model TwinRoomsSwitchTogether
  output Real T[2](each start=290, each fixed=true);
equation
  for i in 1:2 loop
    2e6*der(T[i]) = (if T[i] < 291.5 then 2000 else 1200) - 48*(T[i] - 280);
  end for;
end TwinRoomsSwitchTogether;

model PhaseChange
  output Real T(start=293, fixed=true);
equation
  (if T > 295 and T < 296 then 6e6 else 8e5)*der(T) = 1100 - 20*(T - 285);
end PhaseChange;

model SmoothedValve
  output Real T(start=291, fixed=true);
  Real opening = smooth(0, noEvent(if T > 295 then 0 elseif T < 293 then 1 else (295 - T)/2));
equation
  1e6*der(T) = 2000*opening - 50*(T - 278);
end SmoothedValve;

model HeatingCurve
  Real Tout = -12 + time/700;
  output Real supply = max(25, min(55, 40 - 1.7*Tout)), E(start=0, fixed=true);
equation
  der(E) = if Tout < 15 and not supply < 30 then (supply - 20)/3600 else 0;
end HeatingCurve;

// may be refused
model Hysteresis
  output Real T(start=292, fixed=true);
  Boolean on(start=true, fixed=true);
equation
  on = T < 293 or pre(on) and T < 295;
  1e6*der(T) = (if on then 2500 else 0) - 50*(T - 278);
end Hysteresis;

// may be refused
model SampledController
  output Real T(start=292, fixed=true);
  discrete Real Q(start=0, fixed=true);
equation
  when sample(100, 600) then
    Q = max(0, 500*(295 - T));
  end when;
  1e6*der(T) = Q - 50*(T - 278);
end SampledController;

model StartAtSetPoint
  output Real T(start=293, fixed=true), Q;
equation
  Q = if T >= 293 then 1200 else 2000;
  1e6*der(T) = Q - 50*(T - 278);
end StartAtSetPoint;

model RateLimitedValve
  output Real T(start=289, fixed=true), y(start=0, fixed=true);
equation
  der(y) = max(-1/900, min(1/900, (max(0, min(1, (294 - T)/2)) - y)/10));
  1e6*der(T) = 2500*y - 50*(T - 278);
end RateLimitedValve;
