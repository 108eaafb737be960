// Package cutproof is branch-and-cut on the model (3.1)-(3.5) that writes down the proof of its bound.
//
// It uses the linear programs only to find multipliers. Each bound is worked out from those, rounded to whole
// numbers, exactly as a checker will, so no tolerance of the engine enters the proof. It does without whatever a
// certificate could not follow, such as fixing by reduced costs.
package cutproof
