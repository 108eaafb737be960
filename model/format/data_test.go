package format

import (
	"bytes"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/freqcut/freqcut/internal/testkit"
	"github.com/freqcut/freqcut/model"
)

func readData(t *testing.T, name string, settings Settings) *model.Instance {
	t.Helper()
	in, err := ReadFile(testkit.Data(t, name), settings)
	require.NoError(t, err)
	return in
}

func encode(t *testing.T, in *model.Instance) *model.Problem {
	t.Helper()
	encoding, err := in.PCSP()
	require.NoError(t, err)
	return encoding.Problem
}

func TestTable61(t *testing.T) {
	for name, want := range map[string][3]int{
		"scen06": {4010, 585914, 28628}, "scen07": {7976, 1331048, 65928}, "scen08": {18100, 2518664, 128886},
		"graph11": {12820, 2032792, 107688}, "graph13": {17588, 2798400, 145034},
	} {
		p := encode(t, readData(t, "calma/"+name, Settings{}))
		y, z, rows := 0, 0, p.Len()
		for v := range p.Len() {
			y += p.Size(v)
		}
		for _, e := range p.Edges() {
			z += p.Size(e.U) * p.Size(e.V)
			rows += p.Size(e.U) + p.Size(e.V)
		}
		assert.Equal(t, want, [3]int{y, y + z, rows}, name)
	}
}

func TestCALMADefaultObjectives(t *testing.T) {
	for _, r := range testkit.References(t, "calma/") {
		in, want := readData(t, r.File, Settings{}), model.Order
		if r.Objective == "interference" {
			want = model.Interference
		}
		assert.Equal(t, want, in.Objective, r.File)
		require.Len(t, in.Notes, 1, r.File)
		assert.Contains(t, in.Notes[0], want)
	}
}

func TestPublicWCSPFilesSurviveWriting(t *testing.T) {
	for _, r := range testkit.References(t, "wcsp/") {
		in := readData(t, r.File, Settings{})
		var text bytes.Buffer
		require.NoError(t, WriteWCSP(&text, in.Name, in.Problem, in.Limit()))
		again, err := Read(&text, "stream", Settings{})
		require.NoError(t, err)
		require.Len(t, again.Problem.Edges(), len(in.Problem.Edges()))
		for i, e := range in.Problem.Edges() {
			assert.Equal(t, e.Penalty.Cells(), again.Problem.Edges()[i].Penalty.Cells(), r.File)
		}
	}
}

func TestUnsupportedWCSPIsRefusedByName(t *testing.T) {
	for name, want := range map[string]string{"404.wcsp": "arity 3", "4queens-salldiff.wcsp": `"salldiff"`} {
		_, err := ReadFile(testkit.Data(t, "wcsp-refused/"+name), Settings{})
		assert.ErrorContains(t, err, want)
	}
}
