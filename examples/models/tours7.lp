\ The tours of 7 cities: two edges at each city, and no shorter cycle
Minimize
 length: 0 x12
Subject To
 degree1: x12 + x13 + x14 + x15 + x16 + x17 = 2
 degree2: x12 + x23 + x24 + x25 + x26 + x27 = 2
 degree3: x13 + x23 + x34 + x35 + x36 + x37 = 2
 degree4: x14 + x24 + x34 + x45 + x46 + x47 = 2
 degree5: x15 + x25 + x35 + x45 + x56 + x57 = 2
 degree6: x16 + x26 + x36 + x46 + x56 + x67 = 2
 degree7: x17 + x27 + x37 + x47 + x57 + x67 = 2
 subtour123: x12 + x13 + x23 <= 2
 subtour124: x12 + x14 + x24 <= 2
 subtour125: x12 + x15 + x25 <= 2
 subtour126: x12 + x16 + x26 <= 2
 subtour127: x12 + x17 + x27 <= 2
 subtour134: x13 + x14 + x34 <= 2
 subtour135: x13 + x15 + x35 <= 2
 subtour136: x13 + x16 + x36 <= 2
 subtour137: x13 + x17 + x37 <= 2
 subtour145: x14 + x15 + x45 <= 2
 subtour146: x14 + x16 + x46 <= 2
 subtour147: x14 + x17 + x47 <= 2
 subtour156: x15 + x16 + x56 <= 2
 subtour157: x15 + x17 + x57 <= 2
 subtour167: x16 + x17 + x67 <= 2
 subtour234: x23 + x24 + x34 <= 2
 subtour235: x23 + x25 + x35 <= 2
 subtour236: x23 + x26 + x36 <= 2
 subtour237: x23 + x27 + x37 <= 2
 subtour245: x24 + x25 + x45 <= 2
 subtour246: x24 + x26 + x46 <= 2
 subtour247: x24 + x27 + x47 <= 2
 subtour256: x25 + x26 + x56 <= 2
 subtour257: x25 + x27 + x57 <= 2
 subtour267: x26 + x27 + x67 <= 2
 subtour345: x34 + x35 + x45 <= 2
 subtour346: x34 + x36 + x46 <= 2
 subtour347: x34 + x37 + x47 <= 2
 subtour356: x35 + x36 + x56 <= 2
 subtour357: x35 + x37 + x57 <= 2
 subtour367: x36 + x37 + x67 <= 2
 subtour456: x45 + x46 + x56 <= 2
 subtour457: x45 + x47 + x57 <= 2
 subtour467: x46 + x47 + x67 <= 2
 subtour567: x56 + x57 + x67 <= 2
Binary
 x12 x13 x14 x15 x16 x17 x23 x24 x25 x26 x27 x34 x35 x36 x37 x45 x46 x47 x56 x57 x67
End
