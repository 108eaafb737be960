// Package testkit has what the tests of several packages share: the public data, random instances and
// brute force.
package testkit

import (
	"os"
	"path/filepath"
	"strconv"
	"strings"
	"testing"
)

// Missing skips a test that lacks something, with the reason. In CI it fails the test.
func Missing(tb testing.TB, reason string) {
	tb.Helper()
	if os.Getenv("CI") != "" {
		tb.Fatal(reason)
	}
	tb.Skip(reason)
}

// Data returns the path of a file of the public test data, such as "pcsp/celar6-d2.wcsp".
func Data(tb testing.TB, name string) string {
	tb.Helper()
	dir := os.Getenv("FREQCUT_DATA")
	if dir == "" {
		Missing(tb, "FREQCUT_DATA does not name the folder of public test data")
	}
	return filepath.Join(dir, filepath.FromSlash(name))
}

// Reference is a row of expected.tsv.
type Reference struct {
	File, Objective, Value string
}

// References returns the rows of expected.tsv whose file starts with prefix.
func References(tb testing.TB, prefix string) []Reference {
	tb.Helper()
	text, err := os.ReadFile(Data(tb, "expected.tsv"))
	if err != nil {
		tb.Fatal(err)
	}
	var references []Reference
	for _, line := range strings.Split(string(text), "\n")[1:] {
		if fields := strings.Split(line, "\t"); len(fields) >= 3 && strings.HasPrefix(fields[0], prefix) {
			references = append(references, Reference{fields[0], fields[1], fields[2]})
		}
	}
	if len(references) == 0 {
		tb.Fatalf("expected.tsv has no row for %s", prefix)
	}
	return references
}

// Expected returns the number that expected.tsv gives for a file and objective.
func Expected(tb testing.TB, file, objective string) float64 {
	tb.Helper()
	for _, r := range References(tb, file) {
		if value, err := strconv.ParseFloat(r.Value, 64); err == nil && r.File == file && r.Objective == objective {
			return value
		}
	}
	tb.Fatalf("expected.tsv has no %s value for %s", objective, file)
	return 0
}
