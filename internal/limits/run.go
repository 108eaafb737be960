package limits

import (
	"context"
	"errors"
	"fmt"
	"runtime/debug"
	"time"
)

const (
	// Grace is how long work gets to wind up once its context has ended. The rest of the promised second is for
	// scoring and printing the answer.
	Grace = 500 * time.Millisecond
	// largeProcess is the size from which one allocation, or the exit itself, can take much of that second.
	largeProcess = 256 << 20
	// fastestGrowth, in bytes a second, sets how soon the memory is looked at again.
	fastestGrowth = 4 << 30
	// lastSpace is the address space at which memory counts as full, whatever is resident. Neither Go nor a foreign
	// library gives back what it has mapped, so together they can run out of it within the limit.
	lastSpace = 192 << 20
)

// Run calls work and returns its error, with two safeguards. If the process passes the memory limit that ctx
// states, the work's context ends, and the error wraps [ErrMemory]. If the work outlasts its context by [Grace],
// or goes on growing, it is abandoned: Run returns, the work stops in the background at its next look at the
// context, and the caller must not read what it may still write. A panic of the work is passed on.
func Run(ctx context.Context, what string, work func(context.Context) error) (abandoned bool, err error) {
	return run(ctx, what, Grace, work)
}

// run is Run with another grace for a process that has grown large.
func run(ctx context.Context, what string, graceIfLarge time.Duration, work func(context.Context) error) (abandoned bool, err error) {
	limit, watched := Memory(ctx)
	if !watched && ctx.Done() == nil {
		return false, work(ctx)
	}
	var full error
	var look, late <-chan time.Time
	var cancel context.CancelFunc
	if watched {
		if Resident() > limit {
			debug.FreeOSMemory() // The garbage of earlier work is not this one's fault.
		}
		ctx, cancel = context.WithCancel(ctx)
		defer cancel()
		look = time.After(0)
	}
	done := start(ctx, work)
	for ended := ctx.Done(); ; {
		select {
		case result := <-done:
			err := result()
			if full != nil && (err == nil || errors.Is(err, context.Canceled)) {
				err = full
			}
			return false, err
		case <-ended:
			if ended, late = nil, time.After(Grace); Resident() > largeProcess {
				late = time.After(graceIfLarge)
			}
		case <-late:
			return true, full
		case <-look:
			left, space := limit-measure().held, systemSpaceLeft()
			if full != nil && (left < -limit/8 || space < lastSpace/2) {
				return true, full
			}
			if left = min(left, space-lastSpace); full == nil && left < 0 {
				full = fmt.Errorf("%s reached %w of %s", what, ErrMemory, Size(limit))
				cancel()
			}
			seconds := min(max(float64(left)/fastestGrowth, 0.003), 0.25)
			look = time.After(time.Duration(seconds * float64(time.Second)))
		}
	}
}

// Watch is [Run] for work that must wind up however long that takes: only memory can cut it short.
func Watch(ctx context.Context, what string, work func(context.Context) error) (abandoned bool, err error) {
	if _, watched := Memory(ctx); !watched {
		return false, work(ctx)
	}
	return Run(context.WithoutCancel(ctx), what, func(watched context.Context) error {
		ctx, cancel := context.WithCancel(ctx)
		defer cancel()
		defer context.AfterFunc(watched, cancel)()
		return work(ctx)
	})
}

// start runs work on a goroutine. What comes from the channel returns the work's error, or repeats its panic.
func start(ctx context.Context, work func(context.Context) error) <-chan func() error {
	done := make(chan func() error, 1)
	go func() {
		err := errors.New("the work ended its goroutine")
		defer func() {
			if cause := recover(); cause != nil {
				stack := debug.Stack()
				done <- func() error { panic(fmt.Sprintf("%v\n\n%s", cause, stack)) }
			} else {
				done <- func() error { return err }
			}
		}()
		err = work(ctx)
	}()
	return done
}

// Call is [Run] for work that has no use unless it finishes, such as reading a file. If ctx ends first, the error
// is that of [Stopped]. There is no answer to wait for, so in a large process the grace is shorter.
func Call[T any](ctx context.Context, what string, work func(context.Context) (T, error)) (T, error) {
	var value, none T
	abandoned, err := run(ctx, what, Grace/5, func(ctx context.Context) (err error) {
		value, err = work(ctx)
		return err
	})
	switch {
	case err == nil && !abandoned:
		return value, nil
	case err == nil || ctx.Err() != nil && errors.Is(err, ctx.Err()):
		return none, Stopped(ctx, what)
	}
	return none, err
}

// Stopped returns an error that says why ctx ended during some work, as in "reading x.csv", and wraps ctx.Err().
func Stopped(ctx context.Context, what string) error { return stopped{what, ctx.Err()} }

type stopped struct {
	what  string
	cause error
}

func (s stopped) Unwrap() error { return s.cause }

func (s stopped) Error() string {
	if errors.Is(s.cause, context.DeadlineExceeded) {
		return s.what + " did not finish within the time limit"
	}
	return s.what + " was interrupted"
}
