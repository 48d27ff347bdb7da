model HeavyRoom "A corner office with a massive outer wall and a south window"
  parameter Real scale(unit="1", min=0) = 1 "Multiplies every area and capacity";
  parameter Real C_air(unit="J/K") = 9e5 "Air and furniture";
  parameter Real C_inner(unit="J/K") = 6e6 "Inner leaf of the wall, and the floor";
  parameter Real C_outer(unit="J/K") = 9e6 "Outer leaf of the wall";
  parameter Real G_surface(unit="W/K") = 250 "From the air to the inner leaf";
  parameter Real G_core(unit="W/K") = 22 "Through the insulation";
  parameter Real G_outside(unit="W/K") = 300 "From the outer leaf to the outdoor air";
  parameter Real G_window(unit="W/K") = 18 "Window and leaks";
  parameter Real A_window(unit="m2") = 1.5 "Window area times its solar transmittance";
  parameter Real Q_person(unit="W") = 150 "Heat from a person and their equipment";
  parameter Real theta_start(unit="degC") = 21 "Air and inner leaf at the start";

  input Real ambient(unit="degF", start=50) "Outdoor temperature";
  input Real inletTemperature(unit="degC", start=21) "Supply temperature";
  input Real inletFlow(unit="m3/h") "Supply air flow";
  input Real people(unit="1") "People in the room";
  input Real deskHeat(unit="W") "Heat from the desk";
  output Real airTemperature(unit="K", start=theta_start + 273.15, fixed=true) "Room temperature";
  output Real sun(unit="W") "Solar gain";

  Real theta_air(unit="degC") = airTemperature - 273.15 "Room temperature";
  Real theta_out(unit="degC") = (ambient - 32)/1.8 "Outdoor temperature";
  Real theta_inner(unit="degC", start=theta_start, fixed=true) "Inner leaf";
  Real theta_outer(unit="degC") "Outer leaf";
  Real Q_surface(unit="W") = scale*G_surface*(theta_inner - theta_air) "From the wall to the air";
  Real Q_core(unit="W") = scale*G_core*(theta_inner - theta_outer) "Outwards through the wall";
initial equation
  der(theta_outer) = 0;
equation
  sun = scale*A_window*max(0, -600*cos(2*3.141592653589793*time/86400) - 150);
  scale*C_air*der(airTemperature) = Q_surface + scale*G_window*(theta_out - theta_air)
    + 1210*inletFlow/3600*(inletTemperature - theta_air) + scale*Q_person*people + deskHeat + 0.3*sun;
  scale*C_inner*der(theta_inner) = 0.7*sun - Q_surface - Q_core;
  scale*C_outer*der(theta_outer) = Q_core + scale*G_outside*(theta_out - theta_outer);
  annotation (Documentation(info="<html>
<p>A second building for cosim, with ports and units of its own. Its sun is that of a clear day, and
takes time zero to be midnight.</p>
</html>"));
end HeavyRoom;
