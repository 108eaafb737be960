package main

import (
	"testing"

	"github.com/freqcut/freqcut/formulations/formtest"
)

func TestPerValue(t *testing.T) {
	formtest.Run(t, perValue{}, formtest.Settings{Exact: true})
}
