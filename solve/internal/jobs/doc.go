// Package jobs keeps the folder of a split proof. There are no locks: each file is replaced whole, and states
// facts that stay true whatever the other files say.
package jobs
