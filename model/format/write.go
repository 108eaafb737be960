package format

import (
	"compress/gzip"
	"errors"
	"io"
	"path/filepath"
	"strings"

	"github.com/ulikunitz/xz"

	"github.com/freqcut/freqcut/internal/atomicfile"
	"github.com/freqcut/freqcut/internal/input"
	"github.com/freqcut/freqcut/model"
)

// WriteFile writes an instance in the format "json", "csv", "wcsp" or "calma". An empty format is taken
// from the path's extension, and a path without one is a CALMA folder. A further .gz or .xz packs a file.
//
// A wcsp file holds the instance's PCSP, and so loses its ids, objective and units, and the digits of costs
// that were rounded.
func WriteFile(path string, in *model.Instance, format string) error {
	if format == "" {
		_, extension := input.SplitName(path)
		if format = strings.TrimPrefix(extension, "."); format == "" {
			format = "calma"
		}
	}
	if strings.EqualFold(format, "calma") {
		return writeCALMA(path, in)
	}
	write, err := instanceWriter(in, format)
	if err != nil {
		return err
	}
	return writePacked(path, write)
}

// Write writes an instance to a stream, in the format "json", "csv" or "wcsp".
func Write(w io.Writer, in *model.Instance, format string) error {
	write, err := instanceWriter(in, format)
	if err != nil {
		return err
	}
	return write(w)
}

func instanceWriter(in *model.Instance, format string) (func(io.Writer) error, error) {
	switch format = strings.ToLower(format); format {
	case "wcsp":
		encoding, err := in.PCSP()
		return func(w io.Writer) error { return WriteWCSP(w, in.Name, encoding.Problem, in.Limit()) }, err
	case "json", "csv":
		if err := checkNetwork(in, format); err != nil {
			return nil, err
		}
		tables, err := tabulate(in)
		if format == "csv" {
			return tables.writeCSV, err
		}
		return tables.writeJSON, err
	}
	return nil, input.Usagef("cannot write an instance as %q: use json, csv or wcsp for a file, or calma for a folder", format)
}

func checkNetwork(in *model.Instance, format string) error {
	if in.Network == nil {
		return input.Usagef("the %s format holds a frequency network, and this instance is none: use wcsp", format)
	}
	return in.Validate()
}

// writePacked writes a file whole or not at all, packed if its name ends in .gz or .xz.
func writePacked(path string, write func(io.Writer) error) error {
	return atomicfile.Write(path, func(w io.Writer) error {
		var packer io.WriteCloser
		var err error
		switch strings.ToLower(filepath.Ext(path)) {
		case ".gz":
			packer = gzip.NewWriter(w)
		case ".xz":
			packer, err = xz.NewWriter(w)
		default:
			return write(w)
		}
		if err != nil {
			return err
		}
		return errors.Join(write(packer), packer.Close())
	})
}
