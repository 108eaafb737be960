package branchcut

import (
	"context"
	"errors"
	"slices"
	"sync"

	"github.com/freqcut/freqcut/lp"
)

// Threads are added only while their copies of the LP take under teamBytes, at entryBytes a column or nonzero.
const (
	teamBytes  = 4 << 30
	entryBytes = 200
)

// team is the threads of a Solve. Each holds mu at all times, except while it solves an LP or waits for a
// node. So the search reads as if it had one thread, but upper may have fallen after any solve.
type team struct {
	mu     sync.Mutex
	engine lp.Engine
	// searches has the first thread's, and those of the others as they join.
	searches []*search
	helpers  sync.WaitGroup
	// wake tells the waiting threads of a new node, or that one has left.
	wake    sync.Cond
	waiting int
	// failed is the first error of a thread, where any other goes before errStopped.
	failed error
	cancel context.CancelFunc
}

// lead runs the search, and returns when all threads have left it.
func (s *search) lead(ctx context.Context) error {
	ctx, s.cancel = context.WithCancel(ctx)
	defer s.cancel()
	s.mu.Lock()
	s.leave(s.run(ctx))
	s.helpers.Wait()
	return s.failed
}

// leave ends a thread's work. After a real error the others stop at once, and otherwise with their node.
func (s *search) leave(err error) {
	defer s.mu.Unlock()
	if err != nil && (s.failed == nil || errors.Is(s.failed, errStopped)) {
		if s.failed = err; !errors.Is(err, errStopped) {
			s.cancel()
		}
	}
	s.wake.Broadcast()
}

// awaitNode waits until a node is open that may hold a better solution. It reports false if none can come.
func (s *search) awaitNode() bool {
	for len(s.open) == 0 || s.hopeless(s.open[0].bound) {
		s.open = nil
		if s.failed != nil || !slices.ContainsFunc(s.searches, func(other *search) bool { return other.current != nil }) {
			return false
		}
		s.waiting++
		s.wake.Wait()
		s.waiting--
	}
	return true
}

// share hands open nodes to the threads that wait, or to a new one.
func (s *search) share(ctx context.Context) error {
	if len(s.open) > 0 && s.waiting > 0 {
		s.wake.Broadcast()
	}
	if len(s.open) == 0 || s.waiting > 0 || len(s.searches) >= s.Threads ||
		int64(len(s.searches)+1)*int64(len(s.domain.columns)+len(s.domain.rowsOf)) > teamBytes/entryBytes {
		return nil
	}
	solver, err := s.engine.New()
	if err != nil {
		return err
	}
	helper := &search{shared: s.shared, domain: s.domain.fork(), pool: newPool(len(s.domain.columns)), fixedFor: s.fixedFor}
	helper.lp = helper.newRelaxation(solver)
	if err := helper.lp.copyFrom(s.lp, helper.pool); err != nil {
		solver.Close()
		return err
	}
	s.searches = append(s.searches, helper)
	s.helpers.Go(func() {
		defer solver.Close()
		s.mu.Lock()
		err := helper.advance(ctx)
		if err == nil && helper.current != nil {
			err = helper.explore(ctx)
		}
		helper.leave(err)
	})
	return nil
}
