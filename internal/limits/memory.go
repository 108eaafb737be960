package limits

import (
	"context"
	"errors"
	"fmt"
	"runtime/debug"
	"runtime/metrics"
)

// ErrMemory is wrapped by the error of work that does not fit the memory limit.
var ErrMemory = errors.New("the memory limit")

// ErrSize is wrapped by the error of work that passes a fixed limit on its size.
var ErrSize = errors.New("the limit")

// small is the size of a request that is always granted, since asking would cost more than it saves.
const small = 1 << 20

type memoryKey struct{}

// WithMemory returns a context under which the whole process is to stay within so many bytes.
func WithMemory(ctx context.Context, bytes int64) context.Context {
	return context.WithValue(ctx, memoryKey{}, bytes)
}

// Memory returns the limit of a context, and whether it has one. If not, the limit is [Default] and applies to
// each request alone: the rest of the process is then its owner's business.
func Memory(ctx context.Context) (bytes int64, stated bool) {
	if bytes, stated = ctx.Value(memoryKey{}).(int64); stated {
		return bytes, true
	}
	return Default(), false
}

// Room returns about how many bytes are left. It takes no time, and does not count garbage as taken.
func Room(ctx context.Context) int64 {
	limit, stated := Memory(ctx)
	if !stated {
		return limit
	}
	return max(limit-measure().live, 0)
}

// Fits reports whether so many more bytes may be taken. It collects the garbage if that may make the difference.
func Fits(ctx context.Context, bytes int64) bool {
	limit, stated := Memory(ctx)
	if bytes <= small || !stated || bytes > limit {
		return bytes <= max(limit, small)
	}
	if measure().taken+bytes <= limit {
		return true
	}
	debug.FreeOSMemory()
	return measure().taken+bytes <= limit
}

// Reserve returns an error that wraps [ErrMemory] unless the bytes fit. What names their use, as in "the model".
func Reserve(ctx context.Context, what string, bytes int64) error {
	if Fits(ctx, bytes) {
		return nil
	}
	limit, _ := Memory(ctx)
	return fmt.Errorf("%s would take about %s, which does not fit %w of %s", what, Size(bytes), ErrMemory, Size(limit))
}

// Size writes a number of bytes as the flag --memory-limit takes it.
func Size(bytes int64) string {
	if bytes < 1<<30 {
		return fmt.Sprintf("%dMB", (bytes+1<<20-1)>>20)
	}
	return fmt.Sprintf("%.1fGB", float64(bytes)/(1<<30))
}

// Resident returns the memory that the process holds.
func Resident() int64 { return measure().held }

// usage is the memory of the process in bytes, each figure with that of foreign libraries.
type usage struct {
	// held is what the system has given, taken leaves out the heap's free pages, and live also what has been
	// allocated since the last collection.
	held, taken, live int64
}

func measure() usage {
	samples := []metrics.Sample{
		{Name: "/memory/classes/total:bytes"}, {Name: "/memory/classes/heap/released:bytes"},
		{Name: "/memory/classes/heap/free:bytes"}, {Name: "/memory/classes/heap/objects:bytes"}, {Name: "/gc/heap/live:bytes"},
	}
	metrics.Read(samples)
	value := func(i int) int64 { return int64(samples[i].Value.Uint64()) }
	// Go counts pages that it has not touched yet, and the system those that Go does not know of.
	held := max(value(0)-value(1), systemResident())
	taken := held - value(2)
	return usage{held, taken, taken - max(value(3)-value(4), 0)}
}
