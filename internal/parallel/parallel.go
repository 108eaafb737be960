// Package parallel shares out the passes of a loop among goroutines.
//
// Waking a sleeping core can take a millisecond on a virtual machine, which is as long as many loops here.
// So helpers stay awake for a while after a loop, and a context carries them to the next one.
package parallel

import (
	"context"
	"runtime"
	"sync"
	"sync/atomic"
	"time"
)

const (
	// chunksPerThread is enough to even out passes of unequal length.
	chunksPerThread = 32
	// linger is how long a goroutine waits without sleeping, and politeness how often it then lets others run.
	linger     = 3 * time.Millisecond
	politeness = 200 * time.Microsecond
)

// crew is the helpers of a context. They end by themselves.
type crew struct {
	helpers atomic.Int64
	// latest is the loop that was last begun, until it ends.
	latest atomic.Pointer[loop]
}

type crewKey struct{}

// WithCrew returns a context whose loops share their helpers, unless ctx is one already.
func WithCrew(ctx context.Context) context.Context {
	if ctx.Value(crewKey{}) != nil {
		return ctx
	}
	return context.WithValue(ctx, crewKey{}, new(crew))
}

// For calls pass for each i below n, on at most so many goroutines. It reports false if ctx has ended, and
// may then have left passes out. Calls with the same thread, which is below max(threads, 1), do not overlap.
// No pass may wait for another, since the caller may make them all. With one thread it does so in order.
func For(ctx context.Context, threads, n int, pass func(thread, i int)) bool {
	if threads = min(threads, n); threads <= 1 {
		for i := 0; i < n && ctx.Err() == nil; i++ {
			pass(0, i)
		}
		return ctx.Err() == nil
	}
	c, shared := ctx.Value(crewKey{}).(*crew)
	if !shared {
		c = new(crew)
	}
	l := &loop{ctx: ctx, threads: threads, n: n, pass: pass}
	c.latest.Store(l)
	for wanted := int64(min(threads, runtime.GOMAXPROCS(0)) - 1); c.helpers.Load() < wanted; {
		c.helpers.Add(1)
		go c.serve(shared)
	}
	l.work(0)
	c.latest.CompareAndSwap(l, nil)
	Lock(&l.helping)
	return ctx.Err() == nil
}

// serve helps with the latest loop, and if it is to stay, with each that follows soon.
func (c *crew) serve(stay bool) {
	var served *loop
	fresh := func() bool {
		latest := c.latest.Load()
		return latest != nil && latest != served
	}
	for {
		served = c.latest.Load()
		if served.help(); stay && spin(fresh) {
			continue
		}
		// A loop that began just now has counted on this helper.
		if c.helpers.Add(-1); !fresh() {
			return
		}
		c.helpers.Add(1)
	}
}

// Mutex is a [sync.Mutex] or [sync.RWMutex].
type Mutex interface {
	Lock()
	TryLock() bool
}

// Lock takes a mutex, and stays awake if that is soon.
func Lock(m Mutex) {
	if !m.TryLock() && !spin(m.TryLock) {
		m.Lock()
	}
}

// spin reports whether the condition came true within linger.
func spin(condition func() bool) bool {
	for start, pause := time.Now(), politeness; !condition(); {
		if waited := time.Since(start); waited > linger {
			return false
		} else if waited > pause {
			runtime.Gosched()
			pause = waited + politeness
		}
	}
	return true
}

type loop struct {
	ctx        context.Context
	threads, n int
	pass       func(thread, i int)
	// joined counts the helpers, and taken the passes that have been handed out.
	joined, taken atomic.Int64
	// helping is shared by the helpers at work. The caller takes it for good, so it waits for no late one.
	helping sync.RWMutex
}

// help does nothing if the loop is nil, over or has all its threads.
func (l *loop) help() {
	if l == nil || !l.helping.TryRLock() {
		return
	}
	defer l.helping.RUnlock()
	if thread := int(l.joined.Add(1)); thread < l.threads {
		l.work(thread)
	}
}

func (l *loop) work(thread int) {
	chunk := max(l.n/(l.threads*chunksPerThread), 1)
	for l.ctx.Err() == nil {
		from := int(l.taken.Add(int64(chunk))) - chunk
		if from >= l.n {
			return
		}
		for i := from; i < min(from+chunk, l.n) && l.ctx.Err() == nil; i++ {
			l.pass(thread, i)
		}
	}
}
