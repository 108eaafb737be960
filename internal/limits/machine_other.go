//go:build !linux && !darwin && !windows

package limits

import "math"

func systemCapacity() capacity { return capacity{unknownMachine, math.MaxInt64, math.MaxInt64} }

func systemResident() int64 { return 0 }
