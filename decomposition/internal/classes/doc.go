// Package classes divides the domains of a PCSP into classes, and refines them so that the optimum of the
// coarse problem rises (thesis section 4.5).
package classes
