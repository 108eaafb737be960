package main

import (
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/freqcut/freqcut/model"
	"github.com/freqcut/freqcut/model/format"
)

func TestGenerateMakesTheShippedExample(t *testing.T) {
	shipped, err := os.ReadFile("../../examples/network.json")
	require.NoError(t, err)
	status, stdout, stderr := freqcut(t, "generate", "--links", "40", "--frequencies", "8")
	require.Zero(t, status, stderr)
	require.Equal(t, strings.ReplaceAll(string(shipped), "\r\n", "\n"), stdout)
}

func TestGeneratedFilesCanBeRead(t *testing.T) {
	for _, c := range []struct {
		args, output string
		entries      int
		objective    model.Objective
	}{
		{"calma --links 20", "folder", 20, model.Interference},
		{"--links 20 --objective order", "folder", 20, model.Order},
		{"--links 20", "n.wcsp.gz", 10, model.Interference},
		{"philadelphia P9", "n.csv", 21, model.Span},
		{"hexagonal --rows 2 --columns 2 --demands 1,0,2,3 --reuse sqrt3,1", "n.json", 3, model.Span},
		{"subset ../../examples/network.csv --values 2", "n.json", 6, model.Interference},
		{"subset ../../examples/network.json --positions 0,5", "n.json", 40, model.Interference},
	} {
		path := filepath.Join(t.TempDir(), c.output)
		require.Equal(t, path, freqcutJSON(t, append(strings.Fields("generate "+c.args), "--output", path)...)["output"])
		in, err := format.ReadFile(path, format.Settings{})
		require.NoError(t, err)
		require.Equal(t, c.entries, in.Len(), c.args)
		require.Equal(t, c.objective, in.Objective, c.args)
	}
}

func TestGenerateRefusesBadRequests(t *testing.T) {
	const subset = "subset ../../examples/network.json --positions "
	for _, args := range []string{
		"--links 7", "--links 0", "philadelphia P10", "hexagonal --reuse far", "--output-format calma", "nonsense",
		subset + "1,1", subset + "-1", subset + "8", subset + "1,2 --values 2", subset + "1,2 --seed 3",
	} {
		status, stdout, _ := freqcut(t, strings.Fields("generate "+args)...)
		require.Equal(t, exitBadInput, status, args)
		require.Empty(t, stdout)
	}
}
