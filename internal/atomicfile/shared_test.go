package atomicfile

import (
	"io/fs"
	"syscall"
	"testing"
	"time"

	"github.com/stretchr/testify/require"
)

// failing returns a function that fails so many times, and the count of its calls.
func failing(times int, cause error) (func() error, *int) {
	calls := new(int)
	return func() error {
		if *calls++; *calls <= times {
			return &fs.PathError{Op: "open", Path: "job", Err: cause}
		}
		return nil
	}, calls
}

func TestOnlyAStaleHandleIsTriedAgain(t *testing.T) {
	use, _ := failing(2, syscall.ESTALE)
	require.NoError(t, RetryStale(use))
	use, _ = failing(100, syscall.ESTALE)
	require.ErrorIs(t, RetryStale(use), syscall.ESTALE)
	use, calls := failing(2, fs.ErrPermission)
	require.Error(t, RetryStale(use))
	require.Equal(t, 1, *calls)
}

func TestAMissingFileIsAwaitedWithinThePatience(t *testing.T) {
	use, _ := failing(3, fs.ErrNotExist)
	require.NoError(t, Await(t.Context(), time.Minute, use, t.TempDir()))
	use, calls := failing(3, fs.ErrNotExist)
	require.ErrorIs(t, Await(t.Context(), 0, use), fs.ErrNotExist)
	require.Equal(t, 1, *calls)
}
