within Spot.Components;
model Diffuser "Supply air that mixes into a room and leaves at the room's temperature"
  parameter Units.SpecificHeatCapacity cp = Air.cp "Specific heat capacity of air";
  Interfaces.RealInput T_supply(unit="K", displayUnit="degC") "Supply temperature";
  Interfaces.RealInput m_flow(unit="kg/s") "Supply air flow";
  Interfaces.HeatPort port "The room";
equation
  port.Q_flow = cp*m_flow*(port.T - T_supply);
end Diffuser;
