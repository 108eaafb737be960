package main

import (
	"os"
	"os/exec"
	"testing"

	"github.com/stretchr/testify/require"
)

// asCommand makes the test binary act as freqcut. Every process that a test starts inherits it.
const asCommand = "FREQCUT_TEST_AS_COMMAND"

func TestMain(m *testing.M) {
	if os.Getenv(asCommand) != "" {
		main()
	}
	if err := os.Setenv(asCommand, "1"); err != nil {
		panic(err)
	}
	os.Exit(m.Run())
}

// process is freqcut in a process of its own, which does not outlive the test.
type process struct {
	*exec.Cmd
	// ended is closed when it has.
	ended chan struct{}
}

func thisProgram(t *testing.T) string {
	program, err := os.Executable()
	require.NoError(t, err)
	return program
}

func startProcess(t *testing.T, args ...string) *process {
	p := &process{exec.CommandContext(t.Context(), thisProgram(t), args...), make(chan struct{})}
	require.NoError(t, p.Start())
	go func() {
		_ = p.Wait()
		close(p.ended)
	}()
	return p
}

// signal sends a signal and waits for the end. It returns the exit status, which is −1 if a signal killed it.
func (p *process) signal(signal os.Signal) int {
	_ = p.Process.Signal(signal)
	<-p.ended
	return p.ProcessState.ExitCode()
}
