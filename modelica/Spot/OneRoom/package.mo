within Spot;
package OneRoom "Zones of one room, which cosim repeats to make a large zone"
  annotation (Documentation(info="<html>
<p>The walls lie outside these models. Each gives the temperature that its walls see, and takes the
sum of the heat that they bring.</p>
</html>"));
end OneRoom;
