// A cylinder of radius 1 in a square of side 4, in unstructured quadrilaterals.
//   gmsh -2 cylinder.geo                                         the cylinder is a hole
//   gmsh -2 cylinder.geo -setnumber filled 1 -o cylinder_filled.msh    it is material 2
DefineConstant[filled = 0];
h = 0.36;
Point(1) = {-2, -2, 0, h}; Point(2) = {2, -2, 0, h}; Point(3) = {2, 2, 0, h}; Point(4) = {-2, 2, 0, h};
Point(5) = {0, 0, 0, h};
Point(6) = {1, 0, 0, h}; Point(7) = {0, 1, 0, h}; Point(8) = {-1, 0, 0, h}; Point(9) = {0, -1, 0, h};
Line(1) = {1, 2}; Line(2) = {2, 3}; Line(3) = {3, 4}; Line(4) = {4, 1};
Circle(5) = {6, 5, 7}; Circle(6) = {7, 5, 8}; Circle(7) = {8, 5, 9}; Circle(8) = {9, 5, 6};
Curve Loop(1) = {1:4}; Curve Loop(2) = {5:8};
Plane Surface(1) = {1, 2};
Physical Surface(1) = {1};
Physical Curve(10) = {5:8};
If (filled)
  Plane Surface(2) = {2};
  Physical Surface(2) = {2};
EndIf
Mesh.RecombineAll = 1;
Mesh.SubdivisionAlgorithm = 1;
