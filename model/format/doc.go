// Package format reads and writes instances and plans.
//
// [ReadFile] recognises a format from a file's name and content. Any file may be packed with gzip, xz or bzip2,
// and be in UTF-8, UTF-16 or Windows-1252 with any line ends. Faults are reported with file and line,
// and sizes are checked against fixed limits before memory is taken for them.
//
// Where a file has decimals, negative costs or a maximum to find, every cost is multiplied by a power of
// ten, negated if need be, and each function is lifted until no cost is negative; the instance's
// [model.Units] undo this. Numbers with more digits than fit are rounded as [model.Rounding] describes.
// All that a reader assumes or leaves out is in the instance's Notes.
//
// docs/reference/formats.md and docs/reference/network-files.md define the formats.
package format
