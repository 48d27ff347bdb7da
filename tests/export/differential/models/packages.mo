// Constants of packages that derive from each other, and names in several scopes.

// may be refused
model ThreeMedia
  package Air constant Real cp = 1006, rho = 1.2; end Air;
  package Humid extends Air(cp=1030); end Humid;
  package Thin extends Humid(rho=0.9); end Thin;
  output Real y[3] = {Thin.cp*Thin.rho, Humid.cp*Humid.rho, Air.cp*Air.rho};
end ThreeMedia;

model OnlyDerivedPackageUsed
  package Air constant Real cp = 1006, rho = 1.2; end Air;
  package Water extends Air(cp=4184); end Water;
  output Real y = Water.cp;
end OnlyDerivedPackageUsed;

model EnclosingConstantShadowed
  constant Real cp = 1006;
  model Coil Real Q = 2*cp; end Coil;
  model Loop parameter Real cp = 4184; Coil coil; Real Q = cp; end Loop;
  Loop water;
  output Real y[2] = {water.coil.Q, water.Q};
end EnclosingConstantShadowed;

model MediumHandedDown
  partial package Fluid constant Real cp = 1; end Fluid;
  package Air extends Fluid(cp=1006); end Air;
  package Water extends Fluid(cp=4184); end Water;
  model Pipe replaceable package Medium = Fluid; Real Q = 0.1*Medium.cp; end Pipe;
  model Coil
    replaceable package Hot = Fluid;
    Pipe hot(redeclare package Medium = Hot), cold(redeclare package Medium = Air);
  end Coil;
  Coil coil(redeclare package Hot = Water);
  output Real Q[2] = {coil.hot.Q, coil.cold.Q};
end MediumHandedDown;

// may be refused
model OwnMax
  function max input Real a, b; output Real c; algorithm c := a + b; end max;
  output Real y = max(1, time);
end OwnMax;

model MissingInner
  model Site parameter Real k = 3; end Site;
  model Room outer Site site; Real q = site.k; end Room;
  Room a, b;
  output Real q = a.q + b.q;
end MissingInner;

// may be refused
model PackageArrayModified
  package Office constant Integer n = 2; constant Real load[n] = fill(5, n); end Office;
  package Hall extends Office(n=3); end Hall;
  output Real y[2] = {sum(Office.load), sum(Hall.load)};
end PackageArrayModified;

// may be refused
model PackageConstantInStart
  package Cold constant Real T0 = 280; end Cold;
  package Warm = Cold(T0=300);
  output Real a(start=Cold.T0, fixed=true), b(start=Warm.T0, fixed=true);
equation
  der(a) = 0; der(b) = 0;
end PackageConstantInStart;

model SiblingsWithSameNames
  model Layer parameter Real d = 1, k = d; Real y = k; end Layer;
  model Wall parameter Real d = 2; Layer a(k=d), b(d=d), c(d=a.d + 7); end Wall;
  parameter Real d = 3;
  Wall u(a(d=d)), v(d=d, b(k=10*d));
  output Real y[6] = {u.a.y, u.b.y, u.c.y, v.a.y, v.b.y, v.c.y};
end SiblingsWithSameNames;

// may be refused
model PackageListModified
  package Office constant Real load[2] = {i for i in 1:2}, k = 1; end Office;
  package Hall extends Office(load={3, 4}); end Hall;
  output Real y[2] = {sum(Office.load), Hall.k};
end PackageListModified;

// may be refused
model PackageTableReordered
  package Day constant Real load[2] = {1, 2}; end Day;
  package Night = Day(load={2, 1});
  output Real y[2] = {Day.load[1], Night.load[1]};
end PackageTableReordered;

model EnumerationInPackage
  package Types type Mode = enumeration(off, low, high); constant Mode usual = Mode.low; end Types;
  model Fan parameter Types.Mode mode = Types.usual; Real P = if mode == Types.Mode.high then 9 elseif mode == Types.Mode.low then 3 else 0; end Fan;
  Fan a, b(mode=Types.Mode.high);
  output Real y[2] = {a.P, b.P};
end EnumerationInPackage;
