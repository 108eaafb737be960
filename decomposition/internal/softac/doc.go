// Package softac maintains soft arc consistency during a search.
//
// The problem is kept in an equivalent form, bound + Σ costs of values + Σ penalties of edges, in which
// no term is negative on the values that remain. Propagation moves costs between the terms so that the
// bound rises, until the form is existential directional arc consistent (de Givry, Heras, Zytnicki and
// Larrosa, 2005), with costs directed towards the vertices of low number.
//
// Penalties are cut off at a ceiling, and a move that could overflow is made only in part. So the bound
// is always valid, but it may be below the cost even when every vertex has one value left.
package softac
