within Spot;
model Room "Well-mixed room with an envelope, supply air and an internal load"
  parameter Units.Ratio size = 1 "Multiplies the capacity, the envelope and the load";
  parameter Units.HeatCapacity C = 2e6 "Heat capacity at size 1";
  parameter Units.ThermalConductance G = 48 "Conductance of the envelope at size 1";
  parameter Units.Power Q_flow_load(min=0) = 200 "Internal load while occupied, at size 1";
  parameter Units.Fraction deskGain = 0 "Share of the load that a desk region takes instead";
  parameter Units.SpecificHeatCapacity cp = Air.cp "Specific heat capacity of the supply air";
  parameter Units.Temperature T_start = 294.15 "Temperature at the start";

  Interfaces.RealInput T_outdoor(unit="K", displayUnit="degC", start=294.15) "Outdoor temperature";
  Interfaces.RealInput T_supply(unit="K", displayUnit="degC", start=294.15) "Supply temperature";
  Interfaces.RealInput m_flow(unit="kg/s", min=0) "Supply air flow";
  Interfaces.RealInput occupancy(unit="1", min=0, max=1) "1 while occupied";
  Interfaces.RealInput Q_flow_spot(unit="W") "Heat from the desks and windows";
  Interfaces.RealOutput T(unit="K", displayUnit="degC") "Room temperature";
  Interfaces.HeatPort port "Where walls to other rooms attach";

  Components.HeatCapacitor mass(final C=size*C, final T_start=T_start) "Air and furnishings";
  Components.ThermalConductor envelope(final G=size*G) "Outer walls and windows";
  Components.TemperatureSource outdoors "Outdoor air";
  Components.Diffuser diffuser(final cp=cp) "Supply air inlet";
  Components.HeatSource load(final Q_flow_nominal=(1 - deskGain)*size*Q_flow_load)
    "Occupant and equipment";
  Components.HeatSource spot(final Q_flow_nominal=1) "Heat from the desks and windows";
equation
  connect(T_outdoor, outdoors.T);
  connect(T_supply, diffuser.T_supply);
  connect(m_flow, diffuser.m_flow);
  connect(occupancy, load.u);
  spot.u = Q_flow_spot/spot.Q_flow_nominal;
  connect(outdoors.port, envelope.port_a);
  connect(envelope.port_b, mass.port);
  connect(diffuser.port, mass.port);
  connect(load.port, mass.port);
  connect(spot.port, mass.port);
  connect(port, mass.port);
  T = mass.T;
  annotation (Documentation(info="<html>
<pre>
size C dT/dt = size G (T_outdoor - T) + cp m_flow (T_supply - T)
             + (1 - deskGain) size Q_flow_load occupancy + Q_flow_spot + port.Q_flow
</pre>
<p>One temperature stands for the air, the furnishings and the inner surfaces. There is no
humidity.</p>
</html>"));
end Room;
