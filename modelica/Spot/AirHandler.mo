within Spot;
model AirHandler "Mixer, cooling coil, heating coil and fan, with energy meters"
  parameter Units.Ratio eta_heating = 0.9 "Heat delivered per energy drawn";
  parameter Units.Ratio eta_cooling = 0.9 "Heat removed per energy drawn";
  parameter Real k_fan(unit="W.s2/m6", min=0) = 94 "Fan power per squared volume flow";
  parameter Units.Density rho = Air.rho "Density of air";
  parameter Units.SpecificHeatCapacity cp = Air.cp "Specific heat capacity of air";

  Interfaces.RealInput T_outdoor(unit="K", displayUnit="degC", start=294.15) "Outdoor temperature";
  Interfaces.RealInput T_return(unit="K", displayUnit="degC", start=294.15) "Return temperature";
  Interfaces.RealInput T_supply(unit="K", displayUnit="degC", start=294.15) "Supply set point";
  Interfaces.RealInput reuse(unit="1", min=0, max=1) "Share of return air in the supply";
  Interfaces.RealInput V_flow(unit="m3/s", min=0) "Supply air flow to all zones";
  Interfaces.RealOutput E_heating(unit="J") "Energy drawn by the heating coil";
  Interfaces.RealOutput E_cooling(unit="J") "Energy drawn by the cooling coil";
  Interfaces.RealOutput E_fan(unit="J") "Energy drawn by the fan";

  Components.Mixer mixer "Mixes return and outdoor air";
  Components.Coil cooler(final heats=false, final eta=eta_cooling, final cp=cp) "Cooling coil";
  Components.Coil heater(final heats=true, final eta=eta_heating, final cp=cp) "Heating coil";
  Components.Fan fan(final k=k_fan, final rho=rho) "Supply fan";
  Components.EnergyMeter heatingMeter "Meter of the heating coil";
  Components.EnergyMeter coolingMeter "Meter of the cooling coil";
  Components.EnergyMeter fanMeter "Meter of the fan";
equation
  connect(T_outdoor, mixer.T_outdoor);
  connect(T_return, mixer.T_return);
  connect(reuse, mixer.reuse);
  connect(T_supply, cooler.T_set);
  connect(T_supply, heater.T_set);
  connect(V_flow, fan.V_flow);
  connect(mixer.outlet, cooler.inlet);
  connect(cooler.outlet, heater.inlet);
  connect(heater.outlet, fan.inlet);
  connect(heater.P, heatingMeter.P);
  connect(cooler.P, coolingMeter.P);
  connect(fan.P, fanMeter.P);
  connect(heatingMeter.E, E_heating);
  connect(coolingMeter.E, E_cooling);
  connect(fanMeter.E, E_fan);
  annotation (Documentation(info="<html>
<pre>
T_mixed       = reuse T_return + (1 - reuse) T_outdoor
dE_heating/dt = rho cp V_flow max(T_supply - T_mixed, 0) / eta_heating
dE_cooling/dt = rho cp V_flow max(T_mixed - T_supply, 0) / eta_cooling
dE_fan/dt     = k_fan V_flow^2
</pre>
<p>The coils reach the set point at once and at any load, and the fan adds no heat.</p>
</html>"));
end AirHandler;
