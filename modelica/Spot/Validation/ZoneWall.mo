within Spot.Validation;
model ZoneWall "Two of three rooms share a wall, so their difference decays faster"
  Zone zone(n=3, nWalls=1, wallFrom={1}, wallTo={3}, G_wall={100},
    room(each C=2e6, each G=48, T_start={298.15, 298.15, 290.15})) "The zone under test";
  Units.Temperature T_mean = 273.15 + 21*exp(-time*48/2e6) "Mean of rooms 1 and 3";
  Units.TemperatureDifference dT_half = 4*exp(-time*(48 + 2*100)/2e6) "Half their difference";
  output Units.TemperatureDifference deviation "Summed distance from the closed forms";
equation
  zone.T_outdoor = 273.15;
  zone.T_supply = 303.15;
  zone.m_flow = zeros(3);
  zone.occupancy = zeros(3);
  zone.Q_flow_spot = zeros(3);
  deviation = abs(zone.T[1] - (T_mean + dT_half)) + abs(zone.T[3] - (T_mean - dT_half))
    + abs(zone.T[2] - (273.15 + 25*exp(-time*48/2e6)));
  assert(deviation < 1e-6, "The zone left its closed form");
  annotation (experiment(StopTime=86400, Tolerance=1e-10));
end ZoneWall;
