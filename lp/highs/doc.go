// Package highs solves linear models with HiGHS (https://highs.dev), loaded as a shared library at run
// time, so that building needs neither cgo nor HiGHS.
//
// [Engine] gives its dual simplex as an [lp.Solver], and [SolveMIP] hands a whole model to its own
// branch-and-cut. [Find] tells which library they use, and [Install] fetches one.
//
// Each HiGHS instance lives on an operating system thread of its own. When a context ends while HiGHS is
// in a step that it cannot interrupt, such as a factorisation, the call returns all the same and the
// instance stops in the background.
package highs
