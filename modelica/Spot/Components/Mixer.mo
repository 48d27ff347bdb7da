within Spot.Components;
model Mixer "Mixes return air with outdoor air"
  Interfaces.RealInput T_outdoor(unit="K", displayUnit="degC") "Outdoor temperature";
  Interfaces.RealInput T_return(unit="K", displayUnit="degC") "Return temperature";
  Interfaces.RealInput reuse(unit="1") "Share of return air in the mix";
  Interfaces.AirPort outlet "Mixed air";
equation
  outlet.T = reuse*T_return + (1 - reuse)*T_outdoor;
end Mixer;
