package limits

import (
	"math"
	"os"
	"runtime"
	"strconv"
	"strings"
	"syscall"
)

// threadSpace is the address space that the C library sets aside for a thread: a stack and an arena.
const threadSpace = (8 + 64) << 20

func systemCapacity() capacity {
	c := capacity{unknownMachine, groupLimit(os.DirFS("/")), math.MaxInt64}
	var info syscall.Sysinfo_t
	if syscall.Sysinfo(&info) == nil {
		c.physical = int64(info.Totalram) * int64(info.Unit)
	}
	if left := systemSpaceLeft(); left < math.MaxInt64 {
		// The runtime has reserved over a gigabyte that it will never fill, and more threads are to come.
		c.process = max(left-int64(runtime.GOMAXPROCS(0)+2)*threadSpace, left/2) + systemResident()
	}
	var limit syscall.Rlimit
	if syscall.Getrlimit(syscall.RLIMIT_DATA, &limit) == nil && limit.Cur < 1<<62 {
		c.process = min(c.process, int64(limit.Cur)-statm(5)+systemResident())
	}
	return c
}

// systemSpaceLeft returns the address space that the process may still map.
func systemSpaceLeft() int64 {
	var limit syscall.Rlimit
	if syscall.Getrlimit(syscall.RLIMIT_AS, &limit) != nil || limit.Cur >= 1<<62 {
		return math.MaxInt64
	}
	return int64(limit.Cur) - statm(0)
}

func systemResident() int64 { return statm(1) }

// statm returns a field of /proc/self/statm in bytes, or 0.
func statm(field int) int64 {
	text, _ := os.ReadFile("/proc/self/statm")
	fields := strings.Fields(string(text))
	if field >= len(fields) {
		return 0
	}
	pages, _ := strconv.ParseInt(fields[field], 10, 64)
	return pages * int64(os.Getpagesize())
}
