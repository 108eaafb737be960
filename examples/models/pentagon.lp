\ The stable sets of a cycle on five vertices
Maximize
 size: x1 + x2 + x3 + x4 + x5
Subject To
 edge12: x1 + x2 <= 1
 edge23: x2 + x3 <= 1
 edge34: x3 + x4 <= 1
 edge45: x4 + x5 <= 1
 edge51: x5 + x1 <= 1
Binary
 x1 x2 x3 x4 x5
End
