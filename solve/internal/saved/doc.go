// Package saved reads and writes checkpoints and the files of a job folder.
//
// A file is the line "freqcut KIND VERSION", a body in the encoding of package wire, and the SHA-256 of
// both. The bodies are defined by the functions that write them, field by field, and say nothing that
// depends on how presolve or the search work. Users keep these files, so a change needs a new version,
// and every older one must stay readable: the frozen files in solve/testdata hold that.
package saved
