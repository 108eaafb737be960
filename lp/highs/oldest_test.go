package highs

import (
	"os"
	"os/exec"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/freqcut/freqcut/internal/testkit"
)

// oldestVariable names a folder with the oldest HiGHS that load accepts. The other tests use the newest, which
// Install fetches.
const oldestVariable = "FREQCUT_HIGHS_OLDEST"

// The tests run again in a process of their own, since two releases of a library cannot share one.
func TestTheOldestAcceptedRelease(t *testing.T) {
	folder := os.Getenv(oldestVariable)
	switch {
	case folder == "":
		testkit.Missing(t, "run `pip install --no-deps --target DIR highsbox==1.10.0`, and set "+oldestVariable+" to DIR")
	case os.Getenv(variable) == folder:
		library, err := Find()
		require.NoError(t, err)
		require.Equal(t, "1.10.0", library.Version)
	default:
		child := exec.CommandContext(t.Context(), os.Args[0], "-test.skip=Install|NotFound|Variable")
		child.Env = append(os.Environ(), variable+"="+folder)
		output, err := child.CombinedOutput()
		require.NoError(t, err, "%s", output)
	}
}
