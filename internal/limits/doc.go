// Package limits keeps work within the time and the memory that its context allows.
//
// A Go program cannot recover from a failed allocation, so memory is guarded twice. Code that is about to take
// much asks [Reserve] or [Fits] first. What grows bit by bit, or inside a foreign library, is caught by [Run],
// which ends the work's context when the process passes its limit.
//
// Nothing here changes the state of the process. A program that wants the garbage collector to help calls
// [runtime/debug.SetMemoryLimit] itself.
package limits
