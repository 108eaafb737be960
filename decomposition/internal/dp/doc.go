// Package dp is the dynamic programme of thesis section 4.3. From the leaves of a tree decomposition to its
// root, it finds for each assignment to a bag's separator the least cost of the subtree below.
//
// A small bag is tabulated in full. A large one lists only its non-redundant assignments (section 4.4.3):
// those whose cost, with a lower bound on the rest of the problem, is below that of the best plan, and that
// no other assignment dominates.
package dp
