within Spot.Validation;
model DeskHeating "A heater left on warms the desk region exponentially"
  SpotRegion desk(C=2e5, G=142.5, P_heater=700, k_fan=30, heatReturn=0.5, Q_flow_load=100)
    "The region under test";
  Units.TemperatureDifference dT = 800/142.5*(1 - exp(-time*142.5/2e5)) "Closed form";
  output Units.TemperatureDifference deviation "Model less closed form";
equation
  desk.heater = 1;
  desk.fan = 0.5;
  desk.occupancy = 1;
  deviation = desk.dT - dT;
  assert(abs(deviation) < 1e-6, "The region left its closed form");
  assert(abs(desk.Q_flow_room - 0.5*142.5*dT) < 1e-3, "The room gets the wrong heat");
  assert(abs(desk.E_heater - 700*time) + abs(desk.E_fan - 15*time) < 1, "A meter is wrong");
  annotation (experiment(StopTime=86400, Tolerance=1e-10));
end DeskHeating;
