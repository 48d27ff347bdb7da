within Spot.Interfaces;
connector AirPort "Air in a duct that has no branch and no reverse flow"
  Units.Temperature T "Temperature of the air";
  flow Real m_flow(quantity="MassFlowRate", unit="kg/s") "Air into the component";
end AirPort;
