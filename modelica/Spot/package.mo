within;
package Spot "Rooms, desk heaters and an air handler for building control studies"
  annotation (Documentation(info="<html>
<p>The plant of cosim. <code>Zone</code>, <code>SpotRegion</code> and <code>AirHandler</code> are
exported as FMUs. The parameter values here are the defaults of every experiment.</p>
<p>The system is that of Kalaimani, Jain, Keshav and Rosenberg (arXiv:1710.02064). The package does
not use the Modelica Standard Library, so that it compiles in a fraction of a second.</p>
</html>"));
end Spot;
