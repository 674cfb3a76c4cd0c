// A section of 6 x 2 km with hills, and a basin of slow sediment on bedrock. Gmsh's y is depth.
//   gmsh -2 topography.geo
h = 300;
Point(1) = {0, 0, 0, h}; Point(2) = {900, -120, 0, h}; Point(3) = {1600, -330, 0, h}; Point(4) = {2400, -20, 0, h};
Point(5) = {3400, 40, 0, h}; Point(6) = {4400, -30, 0, h}; Point(7) = {5200, -240, 0, h}; Point(8) = {6000, -100, 0, h};
Point(9) = {6000, 2000, 0, h}; Point(10) = {0, 2000, 0, h};
Point(11) = {2900, 480, 0, h}; Point(12) = {3800, 560, 0, h};
Spline(1) = {1:4}; Spline(2) = {4:6}; Spline(3) = {6:8};
Line(4) = {8, 9}; Line(5) = {9, 10}; Line(6) = {10, 1};
Spline(7) = {4, 11, 12, 6};
Curve Loop(1) = {1, 7, 3:6}; Plane Surface(1) = {1};
Curve Loop(2) = {2, -7}; Plane Surface(2) = {2};
Physical Surface(1) = {1};
Physical Surface(2) = {2};
Physical Curve(10) = {1:3};
Mesh.RecombineAll = 1;
Mesh.SubdivisionAlgorithm = 1;
