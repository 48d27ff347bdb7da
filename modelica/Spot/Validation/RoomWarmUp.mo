within Spot.Validation;
model RoomWarmUp "A double room under constant inputs settles exponentially"
  Room room(size=2, C=2e6, G=48, Q_flow_load=200, deskGain=0.25, cp=1000, T_start=291.15)
    "The room under test";
  constant Units.ThermalConductance G_total = 96 + 100 "Envelope and supply air";
  constant Units.Temperature T_end = (96*268.15 + 100*303.15 + 300 + 150)/G_total "Steady state";
  output Units.TemperatureDifference deviation "Model less closed form";
equation
  room.T_outdoor = 268.15;
  room.T_supply = 303.15;
  room.m_flow = 0.1;
  room.occupancy = 1;
  room.Q_flow_spot = 150;
  deviation = room.T - (T_end + (291.15 - T_end)*exp(-time*G_total/4e6));
  assert(abs(deviation) < 1e-6, "The room left its closed form");
  annotation (experiment(StopTime=86400, Tolerance=1e-10));
end RoomWarmUp;
