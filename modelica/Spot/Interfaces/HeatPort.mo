within Spot.Interfaces;
connector HeatPort "Heat transfer at one temperature"
  Units.Temperature T "Temperature at the port";
  flow Units.Power Q_flow "Heat into the component";
end HeatPort;
