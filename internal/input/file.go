package input

import (
	"bufio"
	"bytes"
	"compress/gzip"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"iter"
	"os"
	"path/filepath"
	"strings"

	"github.com/ulikunitz/xz"
)

// The limits that the readers enforce and the generators stay within.
const (
	MaxSize   = 1 << 30    // bytes of a file, after unpacking
	MaxDomain = 100_000    // values of one variable, or channels of one transmitter
	MaxValues = 50_000_000 // values of all variables together
	MaxDemand = 5000       // channels that one transmitter needs
)

// Stdin is the name of standard input in messages.
const Stdin = "standard input"

// File is the content of a user's file as UTF-8, with "\n" between lines.
type File struct {
	Name string
	Text string
	// Legacy reports that some bytes were not Unicode, and were read as Windows-1252.
	Legacy bool
}

// Open reads the file at path, or standard input if path is "-".
func Open(path string) (*File, error) {
	if path == "-" {
		return Read(os.Stdin, Stdin)
	}
	file, err := os.Open(path)
	if err != nil {
		return nil, Wrap(path, err)
	}
	defer file.Close()
	return Read(file, path)
}

// Read reads a stream to its end, unpacks gzip and xz, and decodes the text.
func Read(r io.Reader, name string) (*File, error) { return read(r, name, MaxSize) }

func read(r io.Reader, name string, limit int64) (*File, error) {
	data, err := unpack(bufio.NewReader(r), limit)
	if err != nil {
		return nil, Wrap(name, err)
	}
	return decode(name, data)
}

// Wrap returns err as an Error in a file, unless it is nil or an Error already.
func Wrap(file string, err error) error {
	var known *Error
	if err == nil || errors.As(err, &known) {
		return err
	}
	var pathError *fs.PathError
	if errors.As(err, &pathError) {
		err = pathError.Err // It would repeat the name.
	}
	return &Error{File: file, Err: err}
}

func unpack(r *bufio.Reader, limit int64) (string, error) {
	magic, err := r.Peek(6)
	if err != nil && !errors.Is(err, io.EOF) {
		return "", err
	}
	var plain io.Reader
	switch {
	case bytes.HasPrefix(magic, []byte("\x1f\x8b")):
		plain, err = gzip.NewReader(r)
	case bytes.HasPrefix(magic, []byte("\xfd7zXZ\x00")):
		plain, err = newXZReader(r, limit)
	case bytes.HasPrefix(magic, []byte("PK\x03\x04")), bytes.HasPrefix(magic, []byte("\xd0\xcf\x11\xe0")):
		return "", errors.New("this is a zip archive or a workbook: unpack it, or save the sheet as CSV")
	default:
		return readAll(r, limit)
	}
	var data string
	if err == nil {
		data, err = readAll(plain, limit)
	}
	if err != nil {
		return "", fmt.Errorf("cannot unpack it: %w", err)
	}
	return data, nil
}

// newXZReader looks for the stream's footer first, because package xz takes a file that is cut off between
// two blocks for a whole one.
func newXZReader(r io.Reader, limit int64) (io.Reader, error) {
	packed, err := readAll(r, limit)
	if err != nil {
		return nil, err
	}
	if !strings.HasSuffix(strings.TrimRight(packed, "\x00"), "YZ") {
		return nil, io.ErrUnexpectedEOF
	}
	return xz.NewReader(strings.NewReader(packed))
}

// readAll gathers pieces and joins them once, so that a stream over the limit costs no more than the limit.
func readAll(r io.Reader, limit int64) (string, error) {
	var pieces []string
	buffer := make([]byte, 32<<10)
	for {
		n, err := r.Read(buffer)
		if limit -= int64(n); limit < 0 {
			return "", fmt.Errorf("the content is larger than the limit of %d MiB", MaxSize>>20)
		}
		pieces = append(pieces, string(buffer[:n]))
		if errors.Is(err, io.EOF) {
			return strings.Join(pieces, ""), nil
		}
		if err != nil {
			return "", err
		}
	}
}

// SplitName returns the last element of a path as a stem and a lower-case extension, without any
// ".gz" or ".xz": "a/K.SCEN.gz" gives "K" and ".scen".
func SplitName(path string) (stem, extension string) {
	stem = filepath.Base(path)
	if last := filepath.Ext(stem); strings.EqualFold(last, ".gz") || strings.EqualFold(last, ".xz") {
		stem = strings.TrimSuffix(stem, last)
	}
	extension = filepath.Ext(stem)
	return strings.TrimSuffix(stem, extension), strings.ToLower(extension)
}

// Errorf returns an Error at a line of the file.
func (f *File) Errorf(line int, format string, args ...any) error {
	return Errorf(f.Name, line, format, args...)
}

// Lines yields the lines that are not blank, with their numbers and without blanks at the end.
func (f *File) Lines() iter.Seq2[int, string] {
	return func(yield func(int, string) bool) {
		number := 0
		for line := range strings.Lines(f.Text) {
			number++
			if line = strings.TrimRight(line, " \t\n\v\f\u00a0"); line != "" && !yield(number, line) {
				return
			}
		}
	}
}

// LineAt returns the number of the line that holds a byte of the text.
func (f *File) LineAt(offset int) int {
	return 1 + strings.Count(f.Text[:min(max(offset, 0), len(f.Text))], "\n")
}

// LastLine returns the number of the last line that is not blank.
func (f *File) LastLine() int { return f.LineAt(len(strings.TrimRight(f.Text, " \t\n"))) }
