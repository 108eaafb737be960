package format

import "github.com/freqcut/freqcut/internal/input"

// Error is the error that every package of this module returns for bad input or a request that cannot be
// met. Its fields are File, which is empty if no file is at fault; Line, from 1, or 0 if the fault is not on
// one line; and Err, the cause.
type Error = input.Error
