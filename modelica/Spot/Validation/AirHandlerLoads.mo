within Spot.Validation;
model AirHandlerLoads "Mixed air at 10 degC is heated by 20 K until noon, then cooled by 5 K"
  AirHandler ahu(eta_heating=0.8, eta_cooling=3, k_fan=100, rho=1.2, cp=1000)
    "The air handler under test";
  Units.Time t_heating = min(time, 43200) "Time spent heating";
  output Units.Energy deviation "Summed distance of the meters from their closed forms";
equation
  ahu.T_outdoor = 253.15;
  ahu.T_return = 293.15;
  ahu.reuse = 0.75;
  ahu.V_flow = 2;
  ahu.T_supply = if time < 43200 then 303.15 else 278.15;
  deviation = abs(ahu.E_heating - 60000*t_heating) + abs(ahu.E_cooling - 4000*(time - t_heating))
    + abs(ahu.E_fan - 400*time);
  assert(deviation < 1, "A meter left its closed form");
  annotation (experiment(StopTime=86400, Tolerance=1e-10));
end AirHandlerLoads;
