// Package greedy plans a network for the least interference without encoding it, in memory that does not grow with
// the demands. Of equal channels it takes the lowest, so a plan without interference suits the other objectives too.
// It gives a large network its first plan, and is what is left when the PCSP does not fit.
package greedy
