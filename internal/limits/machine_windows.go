package limits

import (
	"math"
	"unsafe"

	"golang.org/x/sys/windows"
)

func systemCapacity() capacity {
	kilobytes := uint64(unknownMachine >> 10)
	// A failed call leaves the number as it is.
	_, _, _ = windows.NewLazySystemDLL("kernel32.dll").NewProc("GetPhysicallyInstalledSystemMemory").Call(uintptr(unsafe.Pointer(&kilobytes)))
	return capacity{int64(max(kilobytes<<10, 1<<30)), math.MaxInt64, math.MaxInt64}
}

func systemSpaceLeft() int64 { return math.MaxInt64 }

func systemResident() int64 { return 0 }
