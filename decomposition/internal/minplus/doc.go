// Package minplus has the min-plus products with which soft arc consistency moves costs from an edge
// to one of its ends. With 32-bit costs they run on AVX2 where the processor has it.
//
// An edge's penalty is table(b, a) + shift(a) + back(b), for value a of the near end and value b of
// the far end. The table never changes: a move changes a shift and a vertex's own costs by opposite
// amounts. All vectors lie in a few flat arrays, and are named by their offsets.
package minplus
