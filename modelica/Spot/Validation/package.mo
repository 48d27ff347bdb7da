within Spot;
package Validation "Cases that assert a closed-form solution while they run"
  annotation (Documentation(info="<html>
<p>Each case runs for a day in any Modelica tool and stops with an error if the model leaves its
closed form. Together they cover every class in <code>Spot.Components</code>.</p>
</html>"));
end Validation;
