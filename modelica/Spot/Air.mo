within Spot;
package Air "Dry air with constant properties"
  constant Units.Density rho = 1.2041 "Density";
  constant Units.SpecificHeatCapacity cp = 1000 "Specific heat capacity";
end Air;
