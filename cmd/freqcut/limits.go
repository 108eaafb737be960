package main

import (
	"context"
	"runtime/debug"
	"slices"
	"time"

	"github.com/spf13/cobra"

	"github.com/freqcut/freqcut/internal/atomicfile"
	"github.com/freqcut/freqcut/internal/limits"
	"github.com/freqcut/freqcut/solve"
)

const memoryLimitHelp = "the most memory for the whole process, such as 500MB or 4GB (default: 3/4 of what the machine allows)"

// leastRoom is what a command gets beyond the program itself, however low its memory limit is.
const leastRoom = 32 << 20

// applyMemoryLimit puts the command's memory limit on its context. Only main starts with one, and only then is the
// process ours, so that the garbage collector may be told too.
func applyMemoryLimit(cmd *cobra.Command) {
	limit, ownProcess := limits.Memory(cmd.Context())
	if size, stated := flagValue[*byteSize](cmd, "memory-limit"); stated {
		limit = min(int64(*size), limits.Ceiling())
	} else if !ownProcess {
		return
	}
	program := limits.Resident()
	limit = max(limit, program+leastRoom)
	cmd.SetContext(solve.WithMemoryLimit(cmd.Context(), limit))
	if ownProcess {
		// A lower GOMEMLIMIT stays.
		debug.SetMemoryLimit(min(debug.SetMemoryLimit(-1), (limit-program)/5*4))
	}
}

// flagValue returns the value of a flag, if the command has it and it was given.
func flagValue[T *byteSize | *duration](cmd *cobra.Command, name string) (value T, given bool) {
	if flag := cmd.Flags().Lookup(name); flag != nil && flag.Changed {
		value, given = flag.Value.(T)
	}
	return value, given
}

// allOrNothing makes a command that has no answer to give halfway end with a refusal at its limits, or at a signal.
// With one of the named flags the time limit is only for a search, after which the command still has to write.
func allOrNothing(cmd *cobra.Command, searching ...string) *cobra.Command {
	for _, sub := range cmd.Commands() {
		allOrNothing(sub, searching...)
	}
	work := cmd.RunE
	if work == nil {
		return cmd
	}
	cmd.RunE = func(cmd *cobra.Command, args []string) error {
		ctx, what, output := cmd.Context(), cmd.Name(), ""
		if flag := cmd.Flags().Lookup("output"); flag != nil {
			output = flag.Value.String()
		}
		if limit, given := flagValue[*duration](cmd, "time-limit"); given && !slices.ContainsFunc(searching, cmd.Flags().Changed) {
			var cancel context.CancelFunc
			ctx, cancel = context.WithTimeout(ctx, time.Duration(*limit))
			defer cancel()
		}
		_, err := limits.Call(ctx, what, func(ctx context.Context) (struct{}, error) {
			cmd.SetContext(ctx)
			return struct{}{}, work(cmd, args)
		})
		if err != nil && output != "" {
			atomicfile.RemoveLeftovers(output)
		}
		return err
	}
	return cmd
}
