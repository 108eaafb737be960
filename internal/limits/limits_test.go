package limits

import (
	"context"
	"errors"
	"math"
	"testing"
	"testing/fstest"
	"time"

	"github.com/stretchr/testify/require"
)

func TestGroupLimitIsTheLeastOnTheWayToTheRoot(t *testing.T) {
	for name, c := range map[string]struct {
		files map[string]string
		want  int64
	}{
		"none": {nil, math.MaxInt64},
		"version 2": {map[string]string{
			"proc/self/cgroup": "0::/job/step\n", "sys/fs/cgroup/job/step/memory.max": "max\n", "sys/fs/cgroup/job/memory.max": "4096\n",
		}, 4096},
		"version 1": {map[string]string{
			"proc/self/cgroup": "5:cpu:/other\n4:memory:/job\n0::/\n", "sys/fs/cgroup/memory/other/memory.limit_in_bytes": "1\n",
			"sys/fs/cgroup/memory/job/memory.limit_in_bytes": "8192\n", "sys/fs/cgroup/memory/memory.limit_in_bytes": "9223372036854771712\n",
		}, 8192},
		"container": {map[string]string{"proc/self/cgroup": "0::/../outside\n", "sys/fs/cgroup/memory.high": "512\n"}, 512},
	} {
		root := fstest.MapFS{}
		for path, text := range c.files {
			root[path] = &fstest.MapFile{Data: []byte(text)}
		}
		require.Equal(t, c.want, groupLimit(root), name)
	}
}

func TestReserveCountsWhatTheProcessHolds(t *testing.T) {
	ctx := WithMemory(t.Context(), Resident()+64<<20)
	require.NoError(t, Reserve(ctx, "a table", 40<<20))
	held := make([]byte, 60<<20)
	err := Reserve(ctx, "a table", 40<<20)
	require.ErrorIs(t, err, ErrMemory)
	require.ErrorContains(t, err, "a table would take about 40MB")
	require.Zero(t, held[0])
	require.NoError(t, Reserve(ctx, "a table", 40<<20), "garbage does not count")
}

func TestRunStopsWorkThatGrowsPastTheLimit(t *testing.T) {
	_, err := Run(WithMemory(t.Context(), Resident()+16<<20), "growing", func(ctx context.Context) error {
		for held := [][]byte{}; ctx.Err() == nil && len(held) < 1000; time.Sleep(time.Millisecond) {
			held = append(held, make([]byte, 1<<20))
		}
		return ctx.Err()
	})
	require.ErrorIs(t, err, ErrMemory)
}

func TestCallAbandonsWorkThatIgnoresItsContext(t *testing.T) {
	ctx, cancel := context.WithTimeout(t.Context(), 0)
	defer cancel()
	_, err := Call(ctx, "waiting", func(context.Context) (int, error) { <-t.Context().Done(); return 1, nil })
	require.ErrorIs(t, err, context.DeadlineExceeded)
	require.EqualError(t, err, "waiting did not finish within the time limit")
}

func TestRunPassesOnErrorsAndPanics(t *testing.T) {
	failure := errors.New("failure")
	_, err := Run(t.Context(), "failing", func(context.Context) error { return failure })
	require.Equal(t, failure, err)
	require.Panics(t, func() { _, _ = Run(t.Context(), "failing", func(context.Context) error { panic("defect") }) })
}
