package polytope

import (
	"context"
	"crypto/sha256"
	"encoding/hex"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"slices"
	"strconv"

	"github.com/freqcut/freqcut/internal/atomicfile"
	"github.com/freqcut/freqcut/internal/input"
)

const (
	checkpointFormat  = "freqcut-facets"
	checkpointVersion = 1
)

// savedEnumeration is the content of a checkpoint file, in JSON.
type savedEnumeration struct {
	Format  string `json:"format"`
	Version int    `json:"version"`
	// Polytope is a digest of the points.
	Polytope string `json:"polytope"`
	// Symmetries generate the group, as permutations of the labels. A finished class stays so in a larger group.
	Symmetries [][]int32    `json:"symmetries"`
	Classes    []savedClass `json:"classes"`
	// Checksum is a digest of Classes. Each facet is proved again, but that one is finished cannot be.
	Checksum string `json:"checksum"`
}

type savedClass struct {
	// Points marks those of one member among the points of the face that it lies in: a bit each, in hexadecimal.
	Points   string       `json:"points"`
	Finished bool         `json:"finished,omitempty"`
	Ridges   []savedClass `json:"ridges,omitempty"`
}

func (e *enumeration) save() error {
	saved := savedEnumeration{Format: checkpointFormat, Version: checkpointVersion, Polytope: digestOfPoints(e.root.points), Classes: e.root.saved()}
	saved.Checksum = digestOfClasses(saved.Classes)
	for _, g := range e.root.group.generators() {
		saved.Symmetries = append(saved.Symmetries, g.labels)
	}
	return atomicfile.Write(e.settings.Checkpoint, func(w io.Writer) error { return json.NewEncoder(w).Encode(saved) })
}

func (a *adjacency) saved() []savedClass {
	classes := make([]savedClass, len(a.classes))
	for i, c := range a.classes {
		classes[i] = savedClass{Points: hex.EncodeToString(c.zeros.appendKey(nil)[:(len(a.points)+7)/8]), Finished: c.finished}
		if c.ridges != nil {
			classes[i].Ridges = c.ridges.saved()
		}
	}
	return classes
}

func digestOfPoints(points []point) string {
	digest := sha256.New()
	var line []byte
	for _, x := range points {
		line = line[:0]
		for _, e := range x {
			line = append(append(append(strconv.AppendInt(line, int64(e.index), 10), ':'), e.value.String()...), ' ')
		}
		digest.Write(append(line, '\n'))
	}
	return hex.EncodeToString(digest.Sum(nil))
}

func digestOfClasses(classes []savedClass) string {
	digest := sha256.New()
	for _, c := range classes {
		fmt.Fprintln(digest, c.Points, c.Finished)
		if len(c.Ridges) > 0 {
			fmt.Fprintln(digest, digestOfClasses(c.Ridges))
		}
	}
	return hex.EncodeToString(digest.Sum(nil))
}

// restore goes on from the checkpoint, if there is one.
func (e *enumeration) restore(ctx context.Context) error {
	path := e.settings.Checkpoint
	if path == "" {
		return nil
	}
	if path == "-" {
		return input.Usagef("a checkpoint must be a file")
	}
	if _, err := os.Stat(path); !errors.Is(err, fs.ErrNotExist) {
		file, err := input.Open(path)
		if err != nil {
			return err
		}
		if err := e.parseCheckpoint(ctx, file); err != nil {
			return err
		}
	}
	e.restored = true
	return nil
}

var errDamaged = errors.New("the checkpoint is damaged: remove it to start again")

func (e *enumeration) parseCheckpoint(ctx context.Context, file *input.File) error {
	var saved savedEnumeration
	err := json.Unmarshal([]byte(file.Text), &saved)
	switch {
	case saved.Format == checkpointFormat && saved.Version != checkpointVersion:
		return file.Errorf(0, "the checkpoint has format version %d, and this freqcut reads version %d", saved.Version, checkpointVersion)
	case err != nil || saved.Format != checkpointFormat:
		return file.Errorf(0, "this is no checkpoint of a list of facets, or only a part of one")
	case saved.Polytope != digestOfPoints(e.root.points):
		return file.Errorf(0, "the checkpoint belongs to another polytope")
	case slices.ContainsFunc(saved.Symmetries, func(labels []int32) bool { return !e.root.group.has(labels) }):
		return file.Errorf(0, "the checkpoint was made with symmetries that this run does not have")
	case saved.Checksum != digestOfClasses(saved.Classes):
		return file.Errorf(0, "%w", errDamaged)
	}
	if err = e.root.adopt(ctx, saved.Classes); errors.Is(err, errDamaged) {
		e.root.classes = nil
		return file.Errorf(0, "%w", err)
	}
	return err
}

// has reports whether any list of numbers is an element of the group, as it moves the labels.
func (c *chain) has(labels []int32) bool {
	return len(c.levels) > 0 && slices.Equal(slices.Sorted(slices.Values(labels)), unmoved(len(c.levels[0].position))) && c.holds(0, labels)
}

// adopt records saved classes, with the state of their work.
func (a *adjacency) adopt(ctx context.Context, saved []savedClass) error {
	found := make([]*facetClass, len(saved))
	err := a.each(ctx, len(saved), func(_, i int) (err error) {
		bits, err := hex.DecodeString(saved[i].Points)
		if err != nil || len(bits) != (len(a.points)+7)/8 {
			return errDamaged
		}
		zeros := newBitset(len(a.points))
		for k := range a.points {
			if bits[k/8]>>(k%8)&1 == 1 {
				zeros.set(k)
			}
		}
		f := a.facetOn(ctx, zeros)
		if f == nil {
			return errDamaged
		}
		found[i], err = a.classOf(ctx, f, zeros)
		return err
	})
	if err == nil {
		err = a.admit(ctx, found)
	}
	for i := 0; err == nil && i < len(saved); i++ {
		if found[i].finished = saved[i].Finished; !saved[i].Finished && len(saved[i].Ridges) > 0 {
			if a.width <= 2 {
				return errDamaged
			}
			if err = a.descend(ctx, found[i]); err == nil {
				err = found[i].ridges.adopt(ctx, saved[i].Ridges)
			}
		}
	}
	a.finish()
	return err
}
