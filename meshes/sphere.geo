// A spherical hole of radius 1 in a cube of side 3, as six blocks of hexahedra. In format 2.2.
//   gmsh -3 sphere.geo
Point(100) = {0, 0, 0};
x[] = {-1, 1, 1, -1, -1, 1, 1, -1}; y[] = {-1, -1, 1, 1, -1, -1, 1, 1}; z[] = {-1, -1, -1, -1, 1, 1, 1, 1};
For i In {0:7}
  Point(1 + i) = {x[i] / Sqrt(3), y[i] / Sqrt(3), z[i] / Sqrt(3)};
  Point(11 + i) = {1.5 * x[i], 1.5 * y[i], 1.5 * z[i]};
  Line(41 + i) = {1 + i, 11 + i};
EndFor
// The twelve edges of a cube, on the sphere and on the box, and the faces between them.
a[] = {1, 2, 3, 4, 5, 6, 7, 8, 1, 2, 3, 4}; b[] = {2, 3, 4, 1, 6, 7, 8, 5, 5, 6, 7, 8};
For i In {0:11}
  Circle(1 + i) = {a[i], 100, b[i]};
  Line(21 + i) = {10 + a[i], 10 + b[i]};
  Curve Loop(21 + i) = {1 + i, 40 + b[i], -(21 + i), -(40 + a[i])};
  Surface(21 + i) = {21 + i};
EndFor
// The edges of its six faces, with their senses.
e[] = {1, 2, 3, 4, 5, 6, 7, 8, 1, 10, -5, -9, 2, 11, -6, -10, 3, 12, -7, -11, 4, 9, -8, -12};
For i In {0:5}
  For j In {0:3}
    inner[j] = e[4 * i + j];
    outer[j] = inner[j] + 20 * inner[j] / Abs(inner[j]);
    sides[j] = 20 + Abs(inner[j]);
  EndFor
  Curve Loop(1 + i) = {inner[]}; Surface(1 + i) = {1 + i} In Sphere {100};
  Curve Loop(11 + i) = {outer[]}; Plane Surface(11 + i) = {11 + i};
  Surface Loop(1 + i) = {1 + i, 11 + i, sides[]};
  Volume(1 + i) = {1 + i};
EndFor
Transfinite Curve{1:12, 21:32} = 5;
Transfinite Curve{41:48} = 3;
Transfinite Surface{:}; Recombine Surface{:}; Transfinite Volume{:};
Physical Volume(1) = {1:6};
Physical Surface(10) = {1:6};
Mesh.MshFileVersion = 2.2;
