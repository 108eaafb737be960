package solve

import (
	"cmp"
	"context"
	"errors"
	"slices"
	"sync"
)

// leaderShare is how many times more work a method gets while it is the one that raises the bound.
const leaderShare = 4

// task is a method that works in turns.
type task struct {
	// turn works for a while, and returns how much it did and whether it has more to do.
	turn func() (work int64, more bool, err error)
	// stop, if set, frees the task. It must be called.
	stop func()
	// from is the total work of the rotation at which it joins.
	from int64
	// spent is its work, discounted while it leads.
	spent int64
}

var errDismissed = errors.New("dismissed")

// pausable makes a task of a method that cannot be resumed, by pausing it wherever it shares its work. It may
// do that on any goroutine, one call at a time; iter.Pull would crash then if the caller is locked to its thread.
func pausable(method func(yieldFunc) error, from int64) *task {
	var failed error
	// Closing resume dismisses the method, and done is closed once it has returned.
	resume, done := make(chan struct{}), make(chan int64)
	dismissed := false
	pause := func(_ context.Context, work int64) error {
		if !dismissed {
			done <- work
			_, resumed := <-resume
			dismissed = !resumed
		}
		if dismissed {
			return errDismissed
		}
		return nil
	}
	go func() {
		defer close(done)
		if _, resumed := <-resume; resumed {
			failed = method(pause)
		}
	}()
	return &task{
		from: from,
		turn: func() (int64, bool, error) {
			resume <- struct{}{}
			work, more := <-done
			return work, more, failed
		},
		stop: sync.OnceFunc(func() {
			close(resume)
			<-done
		}),
	}
}

func dismiss(tasks []*task) {
	for _, p := range tasks {
		if p.stop != nil {
			p.stop()
		}
	}
}

// rotate gives each next turn to the task that has had least, until the stage is closed or none has more
// to do. The first task starts as the leader. One that raises the bound leads until the total work has
// grown by a half. If the rotation is itself a task, pause is called after each turn.
func rotate(ctx context.Context, s *stage, tasks []*task, pause yieldFunc) error {
	if len(tasks) == 0 {
		return nil
	}
	defer dismiss(slices.Clone(tasks))
	leader, leadsUntil, total := tasks[0], int64(0), int64(0)
	for len(tasks) > 0 && !s.over(ctx) {
		p := slices.MinFunc(tasks, func(a, b *task) int {
			return cmp.Or(cmp.Compare(max(a.from, total), max(b.from, total)), cmp.Compare(a.spent, b.spent))
		})
		for _, waiting := range tasks {
			if waiting.from > total {
				waiting.spent = p.spent // It joins level with the others.
			}
		}
		bound := s.Bound()
		work, more, err := p.turn()
		if err == nil && pause != nil {
			err = pause(ctx, work)
		}
		if err != nil {
			return err
		}
		if total += work; s.Bound() > bound {
			leader, leadsUntil = p, total+total/2
		}
		if p == leader && (leadsUntil == 0 || total <= leadsUntil) {
			work /= leaderShare
		}
		if p.spent += work + 1; !more {
			tasks = slices.DeleteFunc(tasks, func(other *task) bool { return other == p })
		}
	}
	return nil
}
