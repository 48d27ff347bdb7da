within Spot.Interfaces;
connector RealInput = input Real "Signal into a component";
