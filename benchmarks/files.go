package benchmarks

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"strings"

	"github.com/freqcut/freqcut/internal/atomicfile"
	"github.com/freqcut/freqcut/internal/input"
	"github.com/freqcut/freqcut/model/format"
	"github.com/freqcut/freqcut/solve"
)

func makeFolders(paths ...string) error {
	for _, path := range paths {
		if path == "" {
			continue
		}
		if err := os.MkdirAll(path, 0o777); err != nil {
			return input.Wrap(path, err)
		}
	}
	return nil
}

// writeInstances writes the instances that the tables make. That takes moments, so it is done even if no time is
// left for the rows.
func (l *lab) writeInstances(ctx context.Context, tables []table) error {
	if l.InstanceFolder == "" {
		return nil
	}
	written := map[string]bool{}
	for _, t := range tasksOf(tables) {
		s := t.subject
		if s.derive == nil || written[s.name] {
			continue
		}
		if errors.Is(ctx.Err(), context.Canceled) {
			break
		}
		in, err := s.derive(context.WithoutCancel(ctx), l, l.folders[s.folder])
		if err != nil {
			return fmt.Errorf("making %s: %w", s.name, err)
		}
		extension := ".wcsp"
		if in.Network != nil {
			extension = ".json"
		}
		if err := format.WriteFile(filepath.Join(l.InstanceFolder, s.name+extension), in, ""); err != nil {
			return err
		}
		written[s.name] = true
	}
	if len(written) == 0 {
		fmt.Fprintln(l.Progress, "note: no instance was written, since these rows use the CALMA files as they are")
	}
	return nil
}

// traceName returns the file of a task's trace, such as 3.3-celar6c-all.jsonl or 4.6-CELAR06-2.jsonl.
func (t task) traceName() string {
	parts := []string{t.table, strings.ReplaceAll(t.subject.name, " ", ""), t.rows[0].variant}
	return strings.Join(strings.Fields(strings.Join(parts, " ")), "-") + ".jsonl"
}

// traced calls run with a function that writes the trial's trace, or with nil if none is wanted.
func (t *trial) traced(run func(write func(solve.Round)) error) error {
	if t.TraceFolder == "" {
		return run(nil)
	}
	var failure error
	err := atomicfile.Write(filepath.Join(t.TraceFolder, t.traceName), func(w io.Writer) error {
		writer := solve.NewTraceWriter(w)
		failure = run(writer.Write)
		return writer.Err()
	})
	t.traces++
	return cmp.Or(err, failure)
}
