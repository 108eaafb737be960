package main

import (
	"encoding/json"
	"os"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

// An offer is a line "freqcut ARGS: NAMES" of a frozen list, which was taken from the command of a release.
type offer struct{ args, names []string }

func offersOfTheRelease(t *testing.T, file string) (offers []offer) {
	text, err := os.ReadFile("testdata/release-06921af/" + file)
	require.NoError(t, err)
	for line := range strings.Lines(string(text)) {
		if rest, ok := strings.CutPrefix(line, "freqcut"); ok {
			args, names, _ := strings.Cut(rest, ":")
			offers = append(offers, offer{strings.Fields(args), strings.Fields(names)})
		}
	}
	require.NotEmpty(t, offers)
	return offers
}

func TestTheFlagsOfTheReleaseAreKept(t *testing.T) {
	for _, o := range offersOfTheRelease(t, "flags.txt") {
		cmd, unknown, err := rootCommand().Find(o.args)
		require.NoError(t, err)
		require.Empty(t, unknown, "a command is lost")
		cmd.Flags().AddFlagSet(cmd.InheritedFlags())
		for _, written := range o.names {
			name, takesValue := strings.CutSuffix(strings.TrimLeft(written, "-"), "=")
			flag := cmd.Flags().Lookup(name)
			if len(name) == 1 {
				flag = cmd.Flags().ShorthandLookup(name)
			}
			if assert.NotNil(t, flag, "%s has lost %s", cmd.CommandPath(), written) {
				assert.Equal(t, takesValue, flag.NoOptDefVal == "", "whether %s %s takes a value", cmd.CommandPath(), written)
			}
		}
	}
}

// keysOf returns the keys at all depths of a JSON value, as in stats.families.name.
func keysOf(value json.RawMessage, prefix string) (keys []string) {
	var list []json.RawMessage
	var object map[string]json.RawMessage
	if json.Unmarshal(value, &list) == nil {
		for _, item := range list {
			keys = append(keys, keysOf(item, prefix)...)
		}
	} else if json.Unmarshal(value, &object) == nil {
		for key, item := range object {
			keys = append(append(keys, prefix+key), keysOf(item, prefix+key+".")...)
		}
	}
	return keys
}

func TestTheJSONKeysOfTheReleaseAreKept(t *testing.T) {
	offers, dir := offersOfTheRelease(t, "keys.txt"), t.TempDir()
	require.NoError(t, os.CopyFS(dir, os.DirFS("../../examples")))
	t.Chdir(dir)
	for _, o := range offers {
		status, stdout, stderr := freqcut(t, append(o.args, "--json")...)
		require.Zero(t, status, "%v: %s", o.args, stderr)
		assert.Subset(t, keysOf(json.RawMessage(stdout), ""), o.names, "%v", o.args)
	}
}
