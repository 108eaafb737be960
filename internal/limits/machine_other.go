//go:build !linux && !darwin && !windows

package limits

import "math"

func systemCapacity() capacity { return capacity{unknownMachine, math.MaxInt64, math.MaxInt64} }

func systemSpaceLeft() int64 { return math.MaxInt64 }

func systemResident() int64 { return 0 }
