// Package peers compares solvers: it runs instances × configurations × seeds, each in a process of its
// own, checks what they claim, and keeps the results in a folder.
//
// An [Experiment] lists the runs, a [Folder] stores them, a [Runner] carries them out, and [Summarize]
// makes the tables. Times t_1..t_n are averaged by the shifted geometric mean
//
//	(Π (t_i + s))^(1/n) − s,
//
// in which a run without a proof counts as the time limit.
package peers
