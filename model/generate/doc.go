// Package generate makes instances: radio link networks like those of the CALMA project, cellular
// networks on a hexagonal grid such as the Philadelphia instances, and small-domain subsets of any
// instance. The same settings and seed give the same instance on every machine.
package generate
