package limits

import (
	"math"

	"golang.org/x/sys/unix"
)

func systemCapacity() capacity {
	bytes, err := unix.SysctlUint64("hw.memsize")
	if err != nil {
		bytes = unknownMachine
	}
	return capacity{int64(bytes), math.MaxInt64, math.MaxInt64}
}

func systemSpaceLeft() int64 { return math.MaxInt64 }

func systemResident() int64 { return 0 }
