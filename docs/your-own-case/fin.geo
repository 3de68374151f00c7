// A swept fin with a diamond section, standing on the wall y = 0. Lengths are in millimetres.
SetFactory("OpenCASCADE");
Point(1) = {0, 0, 0};      Point(2) = {150, 0, 3};    Point(3) = {300, 0, 0};    Point(4) = {150, 0, -3};
Point(5) = {150, 300, 0};  Point(6) = {250, 300, 2};  Point(7) = {350, 300, 0};  Point(8) = {250, 300, -2};
For i In {1:4}
  Line(i) = {i, i % 4 + 1};
  Line(i + 4) = {i + 4, i % 4 + 5};
EndFor
Curve Loop(1) = {1:4};
Curve Loop(2) = {5:8};
Ruled ThruSections(1) = {1, 2};

// In supersonic flow the domain need only hold the fin's Mach cones.
Box(2) = {-100, 0, -350, 600, 650, 700};
BooleanDifference(3) = { Volume{2}; Delete; }{ Volume{1}; Delete; };

fin() = Surface In BoundingBox{-1, -1, -5, 351, 301, 5};
wall() = Surface In BoundingBox{-101, -1, -351, 501, 1, 351};
outer() = Abs(Boundary{ Volume{3}; });
outer() -= {fin(), wall()};
Physical Surface("fin") = {fin()};
Physical Surface("wall") = {wall()};
Physical Surface("outer") = {outer()};
Physical Volume("air") = {3};

Mesh.MeshSizeMax = 90;
MeshSize{ PointsOf{ Surface{fin()}; } } = 14;
