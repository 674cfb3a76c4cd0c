// A biconvex lens, 0.48 m across, in a tank of 1.6 x 0.8 m. Its faces are arcs of radius 0.4 m.
//   gmsh -2 lens.geo
h = 0.075;
Point(1) = {-0.3, -0.4, 0, h}; Point(2) = {1.3, -0.4, 0, h}; Point(3) = {1.3, 0.4, 0, h}; Point(4) = {-0.3, 0.4, 0, h};
Point(5) = {0, -0.24, 0, h}; Point(6) = {0, 0.24, 0, h};
Point(7) = {-0.32, 0, 0, h}; Point(8) = {0.32, 0, 0, h};
Line(1) = {1, 2}; Line(2) = {2, 3}; Line(3) = {3, 4}; Line(4) = {4, 1};
Circle(5) = {5, 7, 6}; Circle(6) = {6, 8, 5};
Curve Loop(1) = {1:4}; Curve Loop(2) = {5, 6};
Plane Surface(1) = {1, 2}; Plane Surface(2) = {2};
Physical Surface(1) = {1};
Physical Surface(2) = {2};
Physical Curve(10) = {5, 6};
Mesh.RecombineAll = 1;
Mesh.SubdivisionAlgorithm = 1;
