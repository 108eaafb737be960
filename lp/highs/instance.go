package highs

import (
	"context"
	"errors"
	"fmt"
	"runtime"
	"sync"
	"sync/atomic"
	"time"
	"unsafe"

	"github.com/ebitengine/purego"
)

// grace is how long a call waits for HiGHS to notice an interrupt before leaving it behind.
const grace = 100 * time.Millisecond

var errClosed = errors.New("highs: the solver is closed")

// control is what the callback of one instance sees.
type control struct {
	stop atomic.Bool
	// observe, if set, gets the events of a MIP solve.
	observe func(kind int32, out *callbackOut)
	// skip is the size of the fields that come before those of callbackOut.
	skip uintptr
}

// callbackOut is the start of HighsCallbackDataOut in HiGHS 1.10. Since 1.11 a pointer comes before it.
type callbackOut struct {
	_         int32
	_         float64
	_         [3]int32
	_         float64
	nodes     int64
	_         int64
	_         float64
	dualBound float64
	_         float64
	solution  *float64
}

// callback is the one C function pointer for all instances, since such pointers are never freed.
var callback = sync.OnceValue(func() uintptr {
	return purego.NewCallback(func(kind int32, _ uintptr, out unsafe.Pointer, interrupt *int32, c *control) uintptr {
		if (kind == onMIPImproved || kind == onMIPInterrupt) && c.observe != nil {
			c.observe(kind, (*callbackOut)(unsafe.Add(out, c.skip)))
		}
		if interrupt != nil && kind != onMIPImproved {
			*interrupt = 0 // HiGHS never resets it
			if c.stop.Load() {
				*interrupt = 1
			}
		}
		return 0
	})
})

// instance is a HiGHS object on its own thread, because HiGHS keeps its scheduler in thread-local storage.
// Edits wait in a queue until a result is needed, so that a solve costs one change of thread.
type instance struct {
	*api
	control *control
	jobs    chan func()
	queue   []edit
	running chan struct{} // closed when the last job has ended
	closed  bool

	// Only the thread uses these while a job runs.
	h   uintptr
	err error // the first edit that HiGHS refused, after which its model is not ours
}

// edit is a queued call that returns a HiGHS status.
type edit struct {
	what string
	call func(h uintptr) int32
}

func newInstance(a *api) *instance {
	in := &instance{api: a, control: &control{skip: a.callbackSkip}, jobs: make(chan func(), 1), running: make(chan struct{})}
	close(in.running)
	go in.serve()
	return in
}

func (in *instance) serve() {
	runtime.LockOSThread()
	defer runtime.UnlockOSThread()
	var pinner runtime.Pinner
	pinner.Pin(in.control)
	defer pinner.Unpin()
	in.h = in.create()
	defer in.destroy(in.h)
	in.setBool(in.h, "output_flag", 0)
	in.setInt(in.h, "threads", 1)
	in.setDouble(in.h, "small_matrix_value", 1e-12)
	in.setDouble(in.h, "large_matrix_value", infinity)
	in.setCallback(in.h, callback(), in.control)
	for job := range in.jobs {
		job()
	}
}

func (in *instance) enqueue(what string, call func(h uintptr) int32) {
	in.queue = append(in.queue, edit{what, call})
}

// do runs the queued edits and then the job, and reports whether they ended in time. If not, the job may
// still be running, and the caller must not read what it writes.
func (in *instance) do(ctx context.Context, job func(h uintptr)) (bool, error) {
	if in.closed {
		return false, errClosed
	}
	select {
	case <-in.running:
	case <-ctx.Done():
	}
	if ctx.Err() != nil {
		return false, nil //nolint:nilerr // the end of the context is an outcome, not a failure
	}
	edits, done := in.queue, make(chan struct{})
	in.queue, in.running = nil, done
	in.control.stop.Store(false)
	in.jobs <- func() {
		defer close(done)
		for _, e := range edits {
			if in.err == nil && e.call(in.h) == callError {
				in.err = fmt.Errorf("highs: the library refused to %s", e.what)
			}
		}
		if in.err == nil {
			job(in.h)
		}
	}
	select {
	case <-done:
		return true, in.err
	case <-ctx.Done():
	}
	in.control.stop.Store(true)
	if !in.idleWithin(grace) {
		return false, nil
	}
	return true, in.err
}

// idleWithin waits at most the given time for the last job to end, and reports whether it has.
func (in *instance) idleWithin(wait time.Duration) bool {
	select {
	case <-in.running:
		return true
	case <-time.After(wait):
		return false
	}
}

// close lets the thread free the instance once its last job has ended.
func (in *instance) close() {
	if !in.closed {
		in.closed, in.queue = true, nil
		close(in.jobs)
	}
}

// count returns an integer from HiGHS's information about the last run.
func (in *instance) count(name string) int {
	var value int32
	in.intInfo(in.h, name, &value)
	return int(value)
}
