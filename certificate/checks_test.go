package certificate

import (
	"bytes"
	"context"
	"encoding/binary"
	"errors"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"testing"
	"testing/iotest"

	"github.com/stretchr/testify/require"

	"github.com/freqcut/freqcut/internal/lists"
	"github.com/freqcut/freqcut/model"
)

// assemble turns the notation of the format's page into a certificate. A number with a sign is an integer, a move
// has its arc or vertex after a colon, and # begins a comment.
func assemble(text string) []byte {
	codes := map[string]int64{}
	for code := int64(firstMove + 3); code >= 0; code-- {
		codes[ruleName(code)] = code
	}
	data := []byte(magic + "\x01")
	for _, word := range strings.Fields(regexp.MustCompile("#.*").ReplaceAllString(text, "")) {
		name, operand, _ := strings.Cut(word, ":")
		n, err := strconv.ParseInt(word, 10, 64)
		if code, known := codes[name]; known {
			n, _ = strconv.ParseInt(operand, 10, 64)
			n = code + 4*n
		} else if err != nil {
			panic(err)
		}
		if word[0] == '+' || word[0] == '-' {
			data = binary.AppendVarint(data, n)
		} else {
			data = binary.AppendUvarint(data, uint64(n))
		}
	}
	return data
}

// colouring has two values for each vertex, and charges an edge whose ends have the same.
func colouring(n int, cost model.Cost, ends ...int) *model.Instance {
	var edges []model.Edge
	for pair := range slices.Chunk(ends, 2) {
		edges = append(edges, model.Edge{U: pair[0], V: pair[1], Penalty: model.NewTable(2, 2, []model.Cost{cost, 0, 0, cost})})
	}
	p, err := model.NewProblem(slices.Repeat([][]model.Cost{{0, 0}}, n), edges, 0)
	if err != nil {
		panic(err)
	}
	return model.NewInstance("colouring", p)
}

// chain is a path of transmitters with so many channels each.
func chain(sizes ...int) *model.Instance {
	n := &model.Network{}
	for i, size := range sizes {
		n.Transmitters = append(n.Transmitters, model.Transmitter{ID: fmt.Sprint(i), Demand: 1, Channels: lists.UpTo(size)})
		if i > 0 {
			n.Constraints = append(n.Constraints, model.Constraint{From: i - 1, To: i, Rule: model.Apart(1, 1)})
		}
	}
	return &model.Instance{Network: n}
}

// each writes a pattern for each number in [from, to).
func each(from, to int, pattern string) string {
	var text strings.Builder
	for i := from; i < to; i++ {
		text.WriteString(strings.ReplaceAll(pattern, "i?", strconv.Itoa(i)) + " ")
	}
	return text.String()
}

// fan is a vertex n with a neighbour for each number below it, and the start of a stage for it.
func fan(n int) (*model.Instance, string) {
	var ends []int
	for v := range n {
		ends = append(ends, v, n)
	}
	return colouring(n+1, 1, ends...), fmt.Sprint("part ", n+1, " ", each(0, n+1, "i?"), n, " ", each(0, n, fmt.Sprint("i? ", n)), "stage 1 1 ")
}

type refusal struct {
	in           *model.Instance
	text, reason string
}

func refusals() []refusal {
	const (
		part  = "part 3 0 1 2  3 0 1 0 2 1 2 "
		flat  = "3  0 2 0 1  1 2 0 1  2 2 0 1 "
		root  = part + "stage 1 1 " + flat
		node  = root + "settle dive 0 0 +1 "
		half  = "project:1 project:3 pull:4 normalise:1 close "
		whole = node + "branch 0 1 0 " + half + half + "raise 0 +1 "
		// The fork has the edges 0-1 and 0-2, and each vertex is a group, with 0 at the top.
		groups   = "stage 2 1  1 0 2 0 1  0 1 1 2 0 1  0 1 2 2 0 1 "
		forkRoot = "part 3 0 1 2  2 0 1 0 2 " + groups + "settle "
		forkNode = forkRoot + "dive 0 0 +2 "
		forkDoll = forkRoot + "dive 1 0 +2 "
		assigned = forkNode + "branch 0 1 0 "
		large    = "2305843009213693951"
	)
	triangle, fork := colouring(3, 1, 0, 1, 0, 2, 1, 2), colouring(3, 1, 0, 1, 0, 2)
	wide, wideStage := fan(maxSeparator + 1)
	dense, denseStage := fan(21)
	const deep = maxDepth + 1
	return []refusal{
		{triangle, "", "the file ends too early"},
		{triangle, "end 4611686018427387904 0", "a number is too long"},
		{triangle, "fold 0 3", "a number is out of range"},
		{triangle, root + "project:6", "a number is out of range"},
		{triangle, node + "dual 1 0 1", "a number is out of range"},
		{triangle, "part 0", "a count is zero"},
		{triangle, "close", "this step cannot stand here"},
		{triangle, part + "dive 0 0 +1", "this step cannot stand here"},
		{triangle, root + "target +0", "this step cannot stand here"},
		{triangle, node + "31", "this step cannot stand here"},
		{triangle, node + "dual 0 +" + large + " +0 +0 +0 +" + large + " +0 +0 +0  +0 +0 +" + large + " +0 dual 0 " + each(0, 12, "+"+large), "a sum overflows"},
		{triangle, part + "stage 4294967296 4294967296", "a product overflows"},
		{chain(30000, 30000), "eliminate 0 1 1", "the tables are too large"},
		{chain(30000, 30000), "part 2 0 1 1 0 1 stage 1 1 2 0 30000 " + each(0, 30000, "i?") + "1 30000 " + each(0, 30000, "i?"), "the tables are too large"},

		{triangle, "end 0 0 0", "the file goes on after its end"},
		{triangle, "end 1 0", "the steps do not prove the bound"},
		{triangle, whole + "finish 1 end 2305843009213693952 0", "the steps do not prove the bound"},
		{triangle, "end 0 1 +0 +0 +2", "the plan is not feasible"},

		{triangle, "eliminate 0 0 eliminate 0 0", "the vertex is gone"},
		{triangle, "part 2 0 0", "the vertex is gone"},
		{triangle, "part 2 0 1 2 0 1 1 0", "there is no such edge"},
		{triangle, "fold 0 1 fold 1 0", "there is no such edge"},
		{triangle, "eliminate 0 2 1 1", "there is no such edge"},
		{triangle, "merge 0 1 2 0 1 1 0", "a pair that is allowed is left out"},
		{colouring(1, 1), "drop 0 1 0 0", "the value that takes its place is dropped"},
		{chain(3), "drop 0 2 0 1 1 0", "the value that takes its place is dropped"},
		{triangle, "drop 0 1 0 1", "the value is not dominated"},
		{colouring(2, forbidden, 0, 1), "drop 0 1 0 1", "the value is not dominated"},
		{chain(100, 2, 100), "eliminate 1 2 0 2", "the new edge is larger than those it replaces"},

		{triangle, whole + "finish 2305843009213693952", "the part is not shown to be infeasible"},
		{triangle, whole + "finish 2", "the part's bound is not proved"},
		// The first stage may have removed values that cost its top or more, so no later one proves more than that.
		{colouring(3, 2, 0, 1, 0, 2, 1, 2), root + "settle stage 2 1 " + flat + "settle dive 0 0 +2 branch 0 1 0 " + half + half + "raise 0 +2 finish 2", "the part's bound is not proved"},
		{triangle, part + "stage 0 1", "the ceiling is out of range"},
		{triangle, part + "stage 288230376151711746 1", "the ceiling is out of range"},
		{triangle, part + "stage 1 1 3  0 2 0 1  0 2 0 1", "a vertex is listed twice"},
		{triangle, part + "stage 1 1 3  0 1 0", "a value is left out"},

		{fork, forkDoll + "normalise:2", "the vertex is outside the search"},
		{fork, forkDoll + "branch 2 1 0", "the vertex is outside the search"},
		{fork, forkDoll + "project:2", "the edge is outside the search"},
		{triangle, root + "share 0 1 2 0 2", "more is shared than there is"},
		{triangle, root + "share 0 0 0", "more is shared than there is"},
		{triangle, root + "share 0 1 1 1", "the arc has another head"},
		{triangle, node + "branch 0 0 0", "no value is left"},

		{triangle, node + "postpone dive 0 0 +1", "the node is not open"},
		{triangle, node + "postpone rewind 0 dive 0 1 +1", "the node is not open"},
		{triangle, node + "close", "the node's bound does not reach the target"},
		{triangle, node + "branch 0 1 0 " + half + "close", "the node's bound does not reach the target"},
		{
			colouring(deep, 1), fmt.Sprint("part ", deep, " ", each(0, deep, "i?"), "0 stage 1 1 ", deep, " ", each(0, deep, "i? 2 0 1"),
				"settle dive 0 0 +1 ", each(0, deep, "branch i? 1 0")), "the tree is too deep",
		},

		{colouring(4, 1), "part 4 0 1 2 3 0 " + groups + "1 1 3 2 0 1", "the groups are not in preorder"},
		{triangle, part + groups, "an edge joins two branches of the tree"},
		{wide, wideStage + "129 " + each(0, 129, "i? 2 0 1") + "0 1 129 2 0 1", "a separator is too large"},
		{fork, forkDoll + "survey 2 0 0", "the subtree is outside the search"},
		{fork, forkDoll + "branch 0 1 0 solve 1 +1", "the subtree is outside the search"},
		{triangle, node + "branch 0 1 0 " + half + "postpone raise 0 +1", "the doll's bound is not proved"},
		{triangle, node + "target +0 close raise 0 +1", "the doll's bound is not proved"},
		{fork, forkNode + "solve 1 +1", "the separator is not assigned"},
		{fork, forkNode + "keep 1 0", "the separator is not assigned"},
		{fork, forkNode + "survey 1 1 0 0", "the subtrees are not in falling order"},
		{fork, assigned + "branch 1 1 0 project:1 normalise:1 keep 1 1", "the subtree has lost values since the root"},
		{fork, assigned + "solve 1 +1 postpone keep 1 1", "the subtree's bound is not proved"},
		{fork, forkDoll + "branch 1 1 0 leaf", "the separator of the leaf is not assigned"},
		{fork, forkNode + "leaf", "a vertex of the leaf is not assigned"},

		{triangle, node + "cut 2 0 0", "a vertex of the cut is listed twice"},
		{triangle, node + "cut 1 0 +0 1 +1 3 1 1", "a term has a vertex that is not listed"},
		{triangle, node + "cut 2 0 1 +1 2  +1 3 1 1  +1 3 2 2", "the cut is not valid"},
		{dense, denseStage + "22 " + each(0, 22, "i? 2 0 1") + "settle dive 0 0 +1 cut 22 " + each(0, 22, "i?") + "+0 21 " + each(22, 43, "+1 i? 1 1"), "the cut is too hard to prove"},
		{fork, forkDoll + "dual 0", "cuts bound only the whole part"},
	}
}

var wrongHeaders = map[string]string{
	"freqcut plan\n": "this is not a freqcut certificate",
	magic + "\x02":   "this release reads only version 1 of the format",
}

func reasonOf(t *testing.T, in *model.Instance, data []byte) string {
	t.Helper()
	_, err := Verify(t.Context(), in, bytes.NewReader(data))
	failure, refused := errors.AsType[*Error](err)
	require.True(t, refused, "%v", err)
	reason, _, _ := strings.Cut(failure.Reason, ":")
	return reason
}

func TestEachCheckRefusesWhatItIsThereFor(t *testing.T) {
	tested := map[string]bool{}
	for _, c := range refusals() {
		require.Equal(t, c.reason, reasonOf(t, c.in, assemble(c.text)), c.text[:min(len(c.text), 300)])
		tested[c.reason] = true
	}
	for data, reason := range wrongHeaders {
		require.Equal(t, reason, reasonOf(t, colouring(1, 1), []byte(data)))
		tested[reason] = true
	}
	paths, err := filepath.Glob("*.go")
	require.NoError(t, err)
	checks := 0
	for _, path := range slices.DeleteFunc(paths, func(path string) bool { return strings.HasSuffix(path, "_test.go") }) {
		source, err := os.ReadFile(path)
		require.NoError(t, err)
		for _, match := range regexp.MustCompile(`\.(?:require|atLeast|fail)\((?:.*, )?"([^"%]*)"\)`).FindAllSubmatch(source, -1) {
			require.True(t, tested[string(match[1])], "%s: no test provokes %q", path, match[1])
			checks++
		}
	}
	require.Equal(t, len(tested), checks, "each check has a reason of its own")
}

func TestTheExamplesOfTheFormatsPage(t *testing.T) {
	page, err := os.ReadFile("../docs/reference/certificate-format.md")
	require.NoError(t, err)
	examples := regexp.MustCompile("(?s)```certificate\n(.*?)```").FindAllSubmatch(page, -1)
	require.Len(t, examples, 3)
	for _, example := range examples {
		result, err := Verify(t.Context(), colouring(3, 1, 0, 1, 0, 2, 1, 2), bytes.NewReader(assemble(string(example[1]))))
		require.NoError(t, err)
		require.Equal(t, model.Cost(1), result.Bound)
	}
	require.Contains(t, strings.ReplaceAll(string(page), "\n", " "), fmt.Sprintf("% x", assemble(string(examples[0][1]))[len(magic):]))
}

func TestABoundAtTheCutoffMeansInfeasible(t *testing.T) {
	in := colouring(3, 1, 0, 1, 0, 2, 1, 2)
	in.Cutoff = new(model.Cost(1))
	const proof = "eliminate 0 2 1 2  eliminate 1 1 2  eliminate 2 0  end 1 "
	result, err := Verify(t.Context(), in, bytes.NewReader(assemble(proof+"0")))
	require.NoError(t, err)
	require.Equal(t, forbidden, result.Bound)
	require.Equal(t, "the plan is not feasible", reasonOf(t, in, assemble(proof+"1 +0 +0 +1")))
}

func TestErrorsThatAreNoVerdict(t *testing.T) {
	data, broken := assemble("fold 0 1 end 0 0"), errors.New("the disk is gone")
	_, err := Verify(t.Context(), chain(2, 2), io.MultiReader(bytes.NewReader(data[:22]), iotest.ErrReader(broken)))
	require.Equal(t, broken, err)

	ended, cancel := context.WithCancel(t.Context())
	cancel()
	_, err = Verify(ended, chain(30000, 30000), bytes.NewReader(data))
	require.Equal(t, context.Canceled, err)

	in := chain(2, 2)
	in.Objective = model.Order
	_, err = Verify(t.Context(), in, bytes.NewReader(data))
	require.ErrorContains(t, err, "objective interference")

	in = chain(2, 2)
	in.Network.Transmitters[0].Demand = 1 << 14
	_, err = Verify(t.Context(), in, bytes.NewReader(data))
	require.ErrorContains(t, err, "too many pairs")

	_, err = Verify(t.Context(), &model.Instance{}, bytes.NewReader(data))
	require.ErrorContains(t, err, "needs either")
}
