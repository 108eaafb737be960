// Package slurmtest runs a private Slurm cluster of one node for the length of a test. It has its own
// configuration, munge key and socket, listens only on loopback, and uses nothing of a system-wide Slurm.
package slurmtest

import (
	"context"
	"crypto/rand"
	"errors"
	"fmt"
	"net"
	"os"
	"os/exec"
	"path/filepath"
	"runtime"
	"strings"
	"syscall"
	"testing"
	"time"

	"github.com/freqcut/freqcut/internal/testkit"
)

// MaxArraySize is the cluster's array limit, which is low so that tests pass it.
const MaxArraySize = 4

// config gives the node more processors than it may have, since the scheduler, not the work, sets the pace.
const config = `ClusterName=test
SlurmctldHost={host}(127.0.0.1)
SlurmctldPort={controller}
SlurmdPort={node}
CommunicationParameters=NoCtldInAddrAny,NoInAddrAny
SlurmUser=root
SlurmdUser=root
AuthType=auth/munge
CredType=cred/munge
AuthInfo=socket={dir}/munge.socket,cred_expire=10
StateSaveLocation={dir}/state
SlurmdSpoolDir={dir}/spool
SlurmctldPidFile={dir}/slurmctld.pid
SlurmdPidFile={dir}/slurmd.pid
PlugStackConfig={dir}/plugstack.conf
ProctrackType=proctrack/linuxproc
TaskPlugin=task/none
JobAcctGatherType=jobacct_gather/none
MpiDefault=none
MailProg=/bin/true
SelectType=select/cons_tres
SelectTypeParameters=CR_CPU
SchedulerParameters=batch_sched_delay=0,sched_interval=1,sched_min_interval=0
SlurmdParameters=config_overrides
ReturnToService=2
KillWait=5
MaxArraySize={arrays}
NodeName=node NodeHostname={host} NodeAddr=127.0.0.1 CPUs=4
PartitionName=main Nodes=node Default=YES State=UP
`

// Cluster is a running Slurm.
type Cluster struct {
	tb  testing.TB
	dir string
}

// Start starts the daemons, points SLURM_CONF at them, and stops them when the test ends. Where that
// cannot be done, it skips the test with the reason.
func Start(tb testing.TB) *Cluster {
	tb.Helper()
	host, err := suitableHost()
	if err != nil {
		testkit.Missing(tb, "cannot run a private Slurm: "+err.Error())
	}
	dir, err := os.MkdirTemp("", "slurm") // The test's own folder has too long a name for a socket.
	c := &Cluster{tb, dir}
	c.must(err)
	tb.Cleanup(func() { _ = os.RemoveAll(dir) })
	ports := c.freePorts(2)
	c.write("slurm.conf", strings.NewReplacer("{host}", host, "{dir}", dir, "{controller}", ports[0], "{node}", ports[1],
		"{arrays}", fmt.Sprint(MaxArraySize)).Replace(config))
	c.must(os.Mkdir(c.path("spool"), 0o700))
	c.write("munge.key", rand.Text()+rand.Text())
	for _, entry := range os.Environ() {
		if name, _, _ := strings.Cut(entry, "="); strings.HasPrefix(name, "SLURM_") || strings.HasPrefix(name, "SBATCH_") {
			tb.Setenv(name, "") // This restores it afterwards.
			c.must(os.Unsetenv(name))
		}
	}
	tb.Setenv("SLURM_CONF", c.path("slurm.conf"))

	c.daemon("munged", "--foreground", "--force", "--socket="+c.path("munge.socket"), "--key-file="+c.path("munge.key"),
		"--pid-file="+c.path("munged.pid"), "--seed-file="+c.path("munged.seed"), "--origin=127.0.0.1")
	c.Await("munge's socket", func() bool { _, err := os.Stat(c.path("munge.socket")); return err == nil })
	c.daemon("slurmctld", "-D", "-c")
	c.daemon("slurmd", "-D", "-N", "node")
	c.Await("an idle node", func() bool {
		state, _ := exec.Command("sinfo", "--noheader", "--format=%T").Output()
		return strings.TrimSpace(string(state)) == "idle"
	})
	tb.Cleanup(func() {
		c.Run("scancel", "--partition=main")
		c.Wait()
	})
	return c
}

// suitableHost returns the machine's short name, or why the daemons cannot run here.
func suitableHost() (string, error) {
	if runtime.GOOS != "linux" || os.Geteuid() != 0 {
		return "", errors.New("it needs root on Linux")
	}
	for _, tool := range []string{"munged", "slurmctld", "slurmd", "sbatch", "scancel", "scontrol", "sinfo", "squeue"} {
		if _, err := exec.LookPath(tool); err != nil {
			return "", fmt.Errorf("%s is not installed (Debian's slurm-wlm and munge have it)", tool)
		}
	}
	host, err := os.Hostname()
	if err != nil {
		return "", err
	}
	// The daemons listen on the address of the host's name. Only the hosts file is asked for it.
	local := net.Resolver{PreferGo: true, Dial: func(context.Context, string, string) (net.Conn, error) { return nil, errors.ErrUnsupported }}
	addresses, err := local.LookupIP(context.Background(), "ip4", host)
	for _, address := range addresses {
		if !address.IsLoopback() {
			err = errors.ErrUnsupported
		}
	}
	if err != nil {
		return "", fmt.Errorf("the hosts file does not give %s a loopback address alone", host)
	}
	host, _, _ = strings.Cut(host, ".")
	return host, nil
}

func (c *Cluster) must(err error) {
	c.tb.Helper()
	if err != nil {
		c.tb.Fatal(err)
	}
}

func (c *Cluster) path(name string) string { return filepath.Join(c.dir, name) }

func (c *Cluster) write(name, text string) { c.must(os.WriteFile(c.path(name), []byte(text), 0o600)) }

func (c *Cluster) freePorts(count int) []string {
	var ports []string
	for range count {
		listener, err := net.Listen("tcp", "127.0.0.1:0")
		c.must(err)
		defer listener.Close()
		_, port, _ := net.SplitHostPort(listener.Addr().String())
		ports = append(ports, port)
	}
	return ports
}

// daemon runs a program until the test ends, and shows its output if the test has failed.
func (c *Cluster) daemon(name string, args ...string) {
	log, err := os.Create(c.path(name + ".log"))
	c.must(err)
	defer log.Close()
	ctx, stop := context.WithCancel(context.Background())
	cmd := exec.CommandContext(ctx, name, args...)
	cmd.Dir, cmd.Stdout, cmd.Stderr, cmd.WaitDelay = c.dir, log, log, 3*time.Second
	cmd.Cancel = func() error { return cmd.Process.Signal(syscall.SIGTERM) }
	c.tb.Cleanup(func() {
		stop()
		_ = cmd.Wait()
		if c.tb.Failed() {
			text, _ := os.ReadFile(log.Name())
			c.tb.Logf("%s:\n%s", name, text)
		}
	})
	c.must(cmd.Start())
}

// Run runs one of Slurm's commands, which must succeed, and returns its output.
func (c *Cluster) Run(name string, args ...string) string {
	c.tb.Helper()
	output, err := exec.Command(name, args...).CombinedOutput()
	if err != nil {
		c.tb.Fatalf("%s: %v: %s", name, err, output)
	}
	return strings.TrimSpace(string(output))
}

// Wait returns once the queue is empty.
func (c *Cluster) Wait() {
	c.tb.Helper()
	c.Await("an empty queue", func() bool { return c.Run("squeue", "--noheader") == "" })
}

// Await polls a condition, and fails the test if it does not come to hold.
func (c *Cluster) Await(what string, holds func() bool) {
	c.tb.Helper()
	for end := time.Now().Add(90 * time.Second); !holds(); time.Sleep(200 * time.Millisecond) {
		if time.Now().After(end) {
			c.tb.Fatalf("gave up waiting for %s", what)
		}
	}
}
