// The half plane through the axis of a sphere of radius 10 mm, or of a spheroid with semi-axes of 10 and 70 mm.
//   gmsh -2 target.geo -o target.msh                                       water, a shell of 1 mm, and a core
//   gmsh -2 target.geo -setnumber parts 2 -o target_shell.msh              without the core
//   gmsh -2 target.geo -setnumber parts 1 -o target_hole.msh               water alone
//   gmsh -2 target.geo -setnumber long 1 -o spheroid.msh                   water and a core
//   gmsh -2 target.geo -setnumber long 1 -setnumber parts 1 -o spheroid_hole.msh
DefineConstant[parts = 3, long = 0];
Point(1) = {0, 0, 0, 0.006};
radii[] = {0.013, 0.01, 0.009};
For i In {0:2 - long}
  p = 10 * (i + 1);
  a = long ? (i == 0 ? 0.018 : 0.01) : radii[i];
  b = long ? (i == 0 ? 0.078 : 0.07) : radii[i];
  // A spheroid's tips bend at a radius of 1.4 mm.
  h = long ? 0.009 : 0.005;
  tip = long && i == 1 ? 0.0007 : h;
  Point(p) = {0, -b, 0, tip}; Point(p + 1) = {a, 0, 0, h}; Point(p + 2) = {0, b, 0, tip};
  If (long && i == 0)
    Point(p + 3) = {a, -b, 0, h}; Point(p + 4) = {a, b, 0, h};
    Line(p) = {p, p + 3}; Line(p + 1) = {p + 3, p + 4}; Line(p + 4) = {p + 4, p + 2};
    outer[] = {p, p + 1, p + 4};
  ElseIf (long)
    Ellipse(p) = {p, 1, p, p + 1}; Ellipse(p + 1) = {p + 1, 1, p + 2, p + 2};
  Else
    Circle(p) = {p, 1, p + 1}; Circle(p + 1) = {p + 1, 1, p + 2};
    outer[] = {10, 11};
  EndIf
EndFor
Line(12) = {12, 22}; Line(13) = {20, 10};
Curve Loop(1) = {outer[], 12, -21, -20, 13}; Plane Surface(1) = {1};
Physical Surface("water") = {1};
Physical Curve("outside") = {outer[]};
Physical Curve("surface") = {20, 21};
If (long && parts > 1)
  Line(22) = {22, 20};
  Curve Loop(2) = {20, 21, 22}; Plane Surface(2) = {2};
  Physical Surface("core") = {2};
ElseIf (parts > 1)
  Line(22) = {22, 32}; Line(23) = {30, 20};
  Curve Loop(2) = {20, 21, 22, -31, -30, 23}; Plane Surface(2) = {2};
  Physical Surface("shell") = {2};
  Physical Curve("inside") = {30, 31};
  If (parts > 2)
    Line(32) = {32, 30};
    Curve Loop(3) = {30, 31, 32}; Plane Surface(3) = {3};
    Physical Surface("core") = {3};
  EndIf
EndIf
If (!long)
  // Rings of 12 quadrilaterals.
  Transfinite Curve{10, 11, 20, 21, 30, 31} = 7;
  Transfinite Curve{12, 13} = 2; Transfinite Surface{1} = {10, 12, 22, 20}; Recombine Surface{1};
  If (parts > 1)
    Transfinite Curve{22, 23} = 2; Transfinite Surface{2} = {20, 22, 32, 30}; Recombine Surface{2};
  EndIf
EndIf
Mesh.ElementOrder = 1 + long;
