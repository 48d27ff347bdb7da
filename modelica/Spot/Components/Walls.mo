within Spot.Components;
model Walls "Walls without capacity, each between two of n ports"
  parameter Integer n(min=1) = 1 "Number of ports";
  parameter Integer count(min=0) = 0 "Number of walls";
  parameter Integer from[count] = fill(1, count) "Port on one side of each wall";
  parameter Integer to[count] = fill(1, count) "Port on the other side of each wall";
  parameter Units.ThermalConductance G[count] = zeros(count) "Conductance of each wall";
  Interfaces.HeatPort port[n] "The rooms";
  Units.Temperature T[n] "Temperature at each port";
  Units.Power Q_flow[count] "Heat through each wall";
  Units.Power Q_flow_in[n, count] "Heat from each port into each wall";
equation
  for w in 1:count loop
    Q_flow[w] = G[w]*(T[from[w]] - T[to[w]]);
  end for;
  for i in 1:n loop
    for w in 1:count loop
      Q_flow_in[i, w] = if from[w] == i then Q_flow[w] elseif to[w] == i then -Q_flow[w] else 0;
    end for;
    port[i].Q_flow = sum(Q_flow_in[i, :]);
    port[i].T = T[i];
  end for;
end Walls;
