package simplex_test

import (
	"testing"

	"github.com/freqcut/freqcut/lp/lptest"
	"github.com/freqcut/freqcut/lp/simplex"
)

func TestConformance(t *testing.T) { lptest.Run(t, simplex.Engine()) }
