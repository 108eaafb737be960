// Package polytope does exact work on small PCSP polytopes: dimension, validity, facets and lifting
// (thesis sections 3.2 to 3.6). It also turns an inequality from a file into a family of cuts.
//
// For a graph with a finite domain at each vertex, X(PCSP) is the convex hull of the vectors (y, z) of all
// assignments. They satisfy
//
//	Σ_d y(v, d) = 1  (3.2)        Σ_e z(v, d, w, e) = y(v, d)  (3.3)
//
// and these leave the dimension Σ_v (|D_v| − 1) + Σ_vw (|D_v| − 1)(|D_w| − 1) (Theorem 3.3). An inequality
// is valid if no assignment violates it, and a facet if those at which it is tight span one dimension less.
//
// Any map from larger or smaller domains to those of a valid inequality gives a valid inequality there,
// because each assignment has an image. It keeps a non-trivial facet a facet if it is onto (Theorem 3.8).
// [ReadFamilies] searches these maps on each copy of the inequality's graph.
//
// All arithmetic is in integers, which leave int64 for math/big before they can overflow. In Go, vertices
// and values count from 0; in files and in printed inequalities they count from 1.
//
// # Other polytopes
//
// A [Hull] is the convex hull of any points: those of a PORTA file ([ReadHullFile]), or the solutions of a
// small mixed-integer model ([ModelHull], [ReadModelFile]). Its facets come in the model's names, in classes
// under the symmetries of the points, each marked as in the model or missing. [FindMissingRows] finds
// violated facets of small parts of a model that is too large for that.
//
// # Limits
//
// Work past these sizes is refused, with [ErrTooLarge]:
//
//	any polytope        32 vertices and 2,048 variables
//	a check             2^22 assignments
//	a model's hull      2^18 points
//	a list of facets    2^18 points and dimension 100
//
// With more than 64 assignments and a dimension past 32, [Polytope.Facets] needs [Settings].OpenEnded or a
// sample. An enumeration also stops with that error at 200,000 classes, and a plain one when double
// description holds 500,000 inequalities.
package polytope
