package main

import (
	"fmt"
	"io"
	"math"
	"sync"
	"time"

	"github.com/freqcut/freqcut/model"
	"github.com/freqcut/freqcut/solve"
)

// progress shows the best plan and bound of a running solve: on a terminal as one line that is
// rewritten, and elsewhere as a plain line for each change, at most once a second.
type progress struct {
	w       io.Writer
	live    bool
	units   model.Units
	started time.Time
	stop    func()

	mu      sync.Mutex
	latest  solve.Event
	changed bool
}

// startProgress begins the display. Pass update to the solve, and call stop before printing the answer.
func startProgress(w io.Writer, live bool, units model.Units) *progress {
	p := &progress{w: w, live: live, units: units, started: time.Now(), latest: solve.Event{Cost: model.Forbidden}}
	period := time.Second
	if live {
		period = 100 * time.Millisecond
	}
	ticker, done := time.NewTicker(period), make(chan struct{})
	var running sync.WaitGroup
	running.Go(func() {
		for {
			select {
			case <-ticker.C:
				p.show()
			case <-done:
				return
			}
		}
	})
	p.stop = func() {
		ticker.Stop()
		close(done)
		running.Wait()
		if live {
			fmt.Fprint(w, clearLine)
		}
	}
	return p
}

const clearLine = "\r\x1b[K"

func (p *progress) update(e solve.Event) {
	p.mu.Lock()
	defer p.mu.Unlock()
	p.latest, p.changed = e, true
}

func (p *progress) show() {
	p.mu.Lock()
	e, changed := p.latest, p.changed
	p.changed = false
	p.mu.Unlock()
	line := fmt.Sprintf("%7.1fs  plan %-12s bound %-12s gap %s",
		time.Since(p.started).Seconds(), costText(p.units, e.Cost), costText(p.units, e.Bound), gapText(p.units, e.Cost, e.Bound))
	if p.live {
		fmt.Fprint(p.w, clearLine, line)
	} else if changed {
		fmt.Fprintln(p.w, line)
	}
}

func costText(units model.Units, c model.Cost) string {
	if c >= model.Forbidden {
		return "-"
	}
	return units.Format(c)
}

// gapText is the distance from a plan to the bound, relative to the larger of the two in the file's units.
func gapText(units model.Units, cost, bound model.Cost) string {
	switch {
	case cost >= model.Forbidden:
		return "-"
	case cost == bound:
		return "0%"
	}
	a, b := units.Value(cost), units.Value(bound)
	return fmt.Sprintf("%.2f%%", max(100*math.Abs(a-b)/max(math.Abs(a), math.Abs(b), math.SmallestNonzeroFloat64), 0.01))
}
