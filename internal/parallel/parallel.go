// Package parallel shares out the passes of a loop among goroutines.
package parallel

import (
	"sync"
	"sync/atomic"
)

// chunksPerThread is enough to even out passes of unequal length.
const chunksPerThread = 32

// For calls pass for each i below n, and returns when all calls have. Calls with the same thread, which is
// below max(threads, 1), do not overlap. With one thread they are made in order, on the caller's goroutine.
func For(threads, n int, pass func(thread, i int)) {
	if threads = min(threads, n); threads <= 1 {
		for i := range n {
			pass(0, i)
		}
		return
	}
	chunk := max(n/(threads*chunksPerThread), 1)
	var taken atomic.Int64
	work := func(thread int) {
		for {
			from := int(taken.Add(int64(chunk))) - chunk
			if from >= n {
				return
			}
			for i := from; i < min(from+chunk, n); i++ {
				pass(thread, i)
			}
		}
	}
	var helpers sync.WaitGroup
	for thread := 1; thread < threads; thread++ {
		helpers.Go(func() { work(thread) })
	}
	work(0)
	helpers.Wait()
}
