package main

import (
	"errors"
	"os"

	"github.com/spf13/cobra"

	"github.com/freqcut/freqcut/internal/atomicfile"
	"github.com/freqcut/freqcut/internal/input"
	"github.com/freqcut/freqcut/report"
)

// reportFlags ask for pictures of a result.
type reportFlags struct{ page, plots string }

func (f *reportFlags) register(cmd *cobra.Command) {
	cmd.Flags().StringVar(&f.page, "report", "", "write pictures of the result to this HTML `file`")
	cmd.Flags().StringVar(&f.plots, "plots", "", "write the same pictures as SVG files into this `folder`")
}

// check fails before a long run for a path that could not be written after it.
func (f *reportFlags) check() error {
	if info, err := os.Stat(f.plots); err == nil && !info.IsDir() {
		return input.Errorf(f.plots, 0, "this is a file, not a folder")
	} else if f.plots != "" && err != nil && !errors.Is(err, os.ErrNotExist) {
		return input.Wrap(f.plots, err)
	}
	return checkWritable(f.page)
}

// write writes what the flags ask for, also after a time limit or Ctrl-C.
func (f *reportFlags) write(draw func() *report.Report) error {
	if f.page == "" && f.plots == "" {
		return nil
	}
	pictures := draw()
	var page, plots error
	if f.plots != "" {
		plots = pictures.WritePlots(f.plots)
	}
	if f.page != "" {
		page = atomicfile.Write(f.page, pictures.WriteHTML)
	}
	return errors.Join(page, plots)
}
