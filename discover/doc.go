// Package discover goes from a stalled bound to the classes of facets that raise it.
//
// [Run] adds the cuts of the chosen families to the relaxation (3.1)-(3.5) of an instance until they stall. Then
//
//  1. [separation.Local] separates the point from the polytopes of small subgraphs, which gives facets;
//  2. each is reduced to its pattern and filed under a canonical form, [polytope.Inequality.Key];
//  3. a pattern that is seen for the first time is proved a facet in exact arithmetic, and becomes a class;
//  4. the classes are separated as [separation.Pattern] families, until they stall too and step 1 comes again.
//
// The bound is that of the cuts alone: there is no presolve, and no value is removed against a plan. Where the
// linear programs grow slow, the rounds go on with a [formulations.SmoothedDual].
package discover
