package limits

import (
	"io/fs"
	"math"
	"path"
	"slices"
	"strconv"
	"strings"
	"sync"
)

// unknownMachine stands for the memory of a system that does not tell.
const unknownMachine = 8 << 30

// Default returns three quarters of the least of the machine's memory, the limit of the process's control group,
// and what its limits on address space and data leave. The last quarter is for the time that work takes to stop.
func Default() int64 { return Share(1) }

// Share returns the default for each of so many processes that run side by side.
func Share(processes int) int64 {
	m := machine()
	return min(min(m.physical, m.group)/int64(processes), m.process) / 4 * 3
}

// Ceiling returns the largest limit that the process can keep. Unlike [Default] it lets the machine swap.
func Ceiling() int64 { return min(machine().group, machine().process) / 4 * 3 }

// capacity is the machine's memory, and the most that the system grants the control group and this process.
type capacity struct{ physical, group, process int64 }

var machine = sync.OnceValue(systemCapacity)

// groupLimit returns the least memory limit of the process's control groups and their ancestors, in version 1
// or 2. In a container the root of the mount is the container's own group.
func groupLimit(root fs.FS) int64 {
	least := int64(math.MaxInt64)
	groups, _ := fs.ReadFile(root, "proc/self/cgroup")
	for line := range strings.Lines(string(groups)) {
		fields := strings.SplitN(strings.TrimSpace(line), ":", 3)
		mount, files := "sys/fs/cgroup", []string{"memory.max", "memory.high"}
		switch {
		case len(fields) < 3:
			continue
		case slices.Contains(strings.Split(fields[1], ","), "memory"):
			mount, files = "sys/fs/cgroup/memory", []string{"memory.limit_in_bytes"}
		case fields[1] != "":
			continue
		}
		for group := path.Clean("/" + fields[2]); ; group = path.Dir(group) {
			for _, file := range files {
				text, _ := fs.ReadFile(root, path.Join(mount, group, file))
				if bytes, err := strconv.ParseInt(strings.TrimSpace(string(text)), 10, 64); err == nil && bytes > 0 {
					least = min(least, bytes)
				}
			}
			if group == "/" {
				break
			}
		}
	}
	return least
}
