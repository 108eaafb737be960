package prooflog

import (
	"io"
	"os"
	"slices"

	"github.com/freqcut/freqcut/model"
)

const header = "freqcut certificate\n\x01"

// Proof is a certificate in the making. Use it from one goroutine at a time, and close it.
type Proof struct {
	// Opening has the reductions of the whole problem.
	Opening *Log
	parts   []*Part
	dir     string
}

// New begins the proof for an instance and its encoding. Long logs go to temporary files in dir.
func New(in *model.Instance, encoding *model.Encoding, dir string) *Proof {
	l := &Log{dir: dir, names: make([]int, encoding.Problem.Len()), offset: encoding.Problem.Constant()}
	for v := range l.names {
		l.names[v] = v
	}
	if in.Network != nil {
		l.nameChannels(in.Network, encoding)
	}
	return &Proof{Opening: l, dir: dir}
}

// nameChannels finds the certificate's number of each vertex, and merges the links that the encoding has merged.
func (l *Log) nameChannels(n *model.Network, encoding *model.Encoding) {
	next, p := make([]int, len(n.Transmitters)+1), encoding.Problem
	for i, t := range n.Transmitters {
		next[i+1] = next[i] + t.Demand
	}
	var merged []int
	for v := range l.names {
		entries := encoding.Entries(v)
		if l.names[v] = next[entries[0]]; len(entries) == 1 {
			next[entries[0]]++
		} else {
			merged = append(merged, v)
		}
	}
	// The d-th plan shows what value d of each merged vertex stands for.
	pairs, a := make([][]int, len(merged)), make(model.Assignment, p.Len())
	for d := 0; slices.ContainsFunc(merged, func(v int) bool { return d < p.Size(v) }); d++ {
		for _, v := range merged {
			a[v] = min(d, p.Size(v)-1)
		}
		plan := encoding.Plan(a)
		for i, v := range merged {
			for _, t := range encoding.Entries(v) {
				if index, _ := slices.BinarySearch(n.Transmitters[t].Channels, plan[t][0]); d < p.Size(v) {
					pairs[i] = append(pairs[i], index)
				}
			}
		}
	}
	for i, v := range merged {
		l.put(stepMerge, l.names[v], next[encoding.Entries(v)[1]], p.Size(v))
		l.put(pairs[i]...)
	}
}

// Part is the logs for some vertices that no edge joins to the others.
type Part struct {
	names []int
	dir   string
	logs  []*Log
}

// Part returns a new part, whose vertex i is vertices[i] of the encoding.
func (p *Proof) Part(vertices []int) *Part {
	part := &Part{dir: p.dir}
	for _, v := range vertices {
		part.names = append(part.names, p.Opening.names[v])
	}
	p.parts = append(p.parts, part)
	return part
}

// NewLog returns an empty log for the part.
func (p *Part) NewLog() *Log {
	l := &Log{dir: p.dir, names: p.names}
	p.logs = append(p.logs, l)
	return l
}

// Retire says that a log is complete, and frees those that are complete and outdone.
func (p *Part) Retire(l *Log) {
	l.retired = true
	best := p.best()
	p.logs = slices.DeleteFunc(p.logs, func(l *Log) bool {
		if l.retired && l != best {
			l.close()
		}
		return l.retired && l != best
	})
}

// best returns the first log with the highest bound, or nil if none has proved anything.
func (p *Part) best() (best *Log) {
	var most model.Cost
	for _, l := range p.logs {
		if l.bound() > most {
			best, most = l, l.bound()
		}
	}
	return best
}

// Bound returns what the logs prove together.
func (p *Proof) Bound() model.Cost {
	bound := p.Opening.bound()
	for _, part := range p.parts {
		if l := part.best(); l != nil {
			bound = model.Add(bound, l.bound())
		}
	}
	return bound
}

// Write writes the certificate of a bound. The plan may be nil. No log may be in the middle of a dive.
func (p *Proof) Write(w io.Writer, bound model.Cost, plan model.Plan) error {
	logs := []*Log{{data: []byte(header)}}
	if bound > 0 {
		logs = append(logs, p.Opening)
	}
	for _, part := range p.parts {
		if l := part.best(); l != nil && bound > 0 {
			logs = append(logs, l)
		}
	}
	for _, l := range append(logs, ending(bound, plan)) {
		if err := l.writeTo(w); err != nil {
			return err
		}
	}
	return nil
}

func ending(bound model.Cost, plan model.Plan) *Log {
	end := &Log{}
	end.put(stepEnd)
	end.natural(int64(bound))
	end.flag(plan != nil)
	for _, channels := range plan {
		for _, f := range channels {
			end.integer(int64(f))
		}
	}
	return end
}

// Close frees the temporary files.
func (p *Proof) Close() {
	for _, part := range p.parts {
		for _, l := range part.logs {
			l.close()
		}
	}
}

// heldBytes is the length from which a log goes to a temporary file.
const heldBytes = 4 << 20

// spill moves a long log out of memory. After a failure the log is lost, and Err says why.
func (l *Log) spill() {
	if len(l.data) < heldBytes || l.held {
		return
	}
	l.sumRoot()
	if l.file == nil && l.err == nil {
		if l.file, l.err = os.CreateTemp(l.dir, ".freqcut-proof-*"); l.err != nil {
			l.file, l.err = os.CreateTemp("", ".freqcut-proof-*")
		}
		// Where an open file can lose its name, none is left behind even by a crash.
		l.named = l.err == nil && os.Remove(l.file.Name()) != nil
	}
	if l.err == nil {
		_, l.err = l.file.Write(l.data)
	}
	l.data = l.data[:0]
}

// Err returns the failure to store the log, if there was one.
func (l *Log) Err() error { return l.err }

func (l *Log) writeTo(w io.Writer) error {
	if err := l.writeSteps(w); err != nil || !l.begun {
		return err
	}
	finish := &Log{}
	finish.put(stepFinish)
	finish.natural(int64(l.searched()))
	return finish.writeSteps(w)
}

func (l *Log) writeSteps(w io.Writer) error {
	if l.err != nil {
		return l.err
	}
	if l.file != nil {
		if _, err := l.file.Seek(0, io.SeekStart); err != nil {
			return err
		}
		if _, err := io.Copy(w, l.file); err != nil {
			return err
		}
	}
	_, err := w.Write(l.data)
	return err
}

func (l *Log) close() {
	if l.file != nil {
		_ = l.file.Close()
	}
	if l.named {
		_ = os.Remove(l.file.Name())
	}
	l.file, l.named, l.data = nil, false, nil
}
