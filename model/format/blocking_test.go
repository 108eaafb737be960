package format

import (
	"strings"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/freqcut/freqcut/model"
)

const blockedTown = `{"objective": "blocking", "blocking": "unmet", "interference_limit": 0.75, "channels": "1..4",
"transmitters": [{"id": "a", "demand": 3, "traffic": 2}, {"id": "b"}],
"constraints": [{"from": "a", "to": "b", "separation": 1, "penalty": 0.5}]}`

func TestBlockingSettingsSurviveWriting(t *testing.T) {
	for _, name := range []string{"json", "csv"} {
		var text strings.Builder
		require.NoError(t, Write(&text, readText(t, "json", blockedTown), name))
		in := readText(t, name, text.String())
		require.Equal(t, model.UnmetDemand, in.Measure)
		require.Equal(t, "0.75", in.Units.Format(in.InterferenceLimit))
	}
}

func TestSettingsOverrideBlocking(t *testing.T) {
	in, err := Read(strings.NewReader(blockedTown), "town.json", Settings{Measure: model.ErlangB, InterferenceLimit: "0.4999", MinDemand: 2})
	require.NoError(t, err)
	require.Equal(t, model.ErlangB, in.Measure)
	require.Equal(t, "0.49", in.Units.Format(in.InterferenceLimit))
	require.Equal(t, []int{2, 1}, []int{in.Network.Transmitters[0].MinDemand, in.Network.Transmitters[1].MinDemand})
	for want, settings := range map[string]Settings{
		"needs the objective blocking": {Objective: model.Span, MinDemand: 1},
		"unknown blocking measure":     {Measure: "poisson"},
		"a number from 0 up":           {InterferenceLimit: "-1"},
	} {
		_, err := Read(strings.NewReader(blockedTown), "town.json", settings)
		require.ErrorContains(t, err, want)
	}
}
