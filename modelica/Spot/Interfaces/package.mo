within Spot;
package Interfaces "Connectors"
end Interfaces;
