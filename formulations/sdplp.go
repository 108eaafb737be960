package formulations

import (
	"context"
	"math"
	"slices"

	"gonum.org/v1/gonum/mat"

	"github.com/freqcut/freqcut/branchcut"
	"github.com/freqcut/freqcut/internal/parallel"
	"github.com/freqcut/freqcut/internal/sdp"
	"github.com/freqcut/freqcut/lp"
	"github.com/freqcut/freqcut/model"
	"github.com/freqcut/freqcut/separation"
)

// maxBlock limits the order of a matrix for eigenvector cuts. A cut has half its square in nonzeros, and finding
// the eigenvectors cannot be interrupted.
const maxBlock = 320

// LinearBound solves the relaxation as a linear program that eigenvector cuts tighten, until they no longer move
// the bound. It refuses a clique, or a whole matrix, with 320 values or more.
//
// By the completion theorem for chordal graphs, the entries on the cliques of a chordal extension belong to a
// semidefinite X as soon as each clique's block is semidefinite. So the cliques lose nothing to the whole matrix.
func (s Semidefinite) LinearBound(ctx context.Context, p *model.Problem, settings Settings) (*Root, error) {
	m, err := s.newMatrixModel(ctx, p, settings, Strengthenings(), math.MaxInt)
	if err != nil {
		return &Root{}, parallel.UnlessStopped(ctx, err)
	}
	if m.contradictory {
		return m.infeasible(), nil
	}
	cliques := [][]int{slices.Sorted(slices.Values(m.elimination.Order))}
	if !s.WholeMatrix {
		cliques = m.elimination.Tree().Bags
	}
	for _, clique := range cliques {
		if err := s.checkOrder(len(m.rowsOf(clique...))+1, maxBlock); err != nil {
			return &Root{}, err
		}
	}
	var cuts eigenvectors
	for _, clique := range cliques {
		if err := ctx.Err(); err != nil {
			return &Root{}, parallel.UnlessStopped(ctx, err)
		}
		if len(m.Entries) > maxPairRows {
			return &Root{}, s.refuse("its cliques have too many pairs of values")
		}
		cuts = append(cuts, m.addBlock(clique))
	}
	var separators []branchcut.Separator
	for _, family := range m.settings.Families {
		separators = append(separators, entryFamily{m, family})
	}
	return m.cuttingPlanes(ctx, append(separators, cuts))
}

// block is a principal submatrix of X that has row 0: the column of each entry, or absent where that is 0. The
// corner, which is 1, is absent too.
type block [][]lp.Var

// addBlock gives a clique all its entries, and returns its block.
//
// With Exclusive, semidefiniteness makes the rows of a vertex's values add up to row 0. So (3.3) holds between any
// two vertices, and one value of each can be left out of the block.
func (m *matrixModel) addBlock(clique []int) block {
	rows, owners := []int{0}, []int{-1}
	reduced := m.has(Exclusive) && m.has(Marginals)
	for i, v := range clique {
		own := m.rowsOf(v)
		if reduced {
			m.addFill(v, clique[:i])
			own = own[1:]
		}
		rows, owners = append(rows, own...), append(owners, slices.Repeat([]int{v}, len(own))...)
	}
	b := make(block, len(rows))
	for i := range b {
		b[i] = slices.Repeat([]lp.Var{absent}, i+1)
		for j := range i {
			if owners[i] != owners[j] || !m.has(Exclusive) {
				b[i][j] = m.entry(rows[i], rows[j])
			}
		}
		b[i][i] = b[i][0]
	}
	return b
}

// addFill adds (3.3) between v and those of the other vertices with which it has no entries yet.
func (m *matrixModel) addFill(v int, others []int) {
	for _, u := range others {
		before := len(m.Entries)
		var z []lp.Var
		for _, first := range m.columns.y[u] {
			for _, second := range m.columns.y[v] {
				z = append(z, m.product(first, second))
			}
		}
		if len(m.Entries) > before {
			m.addMarginals(m.columns.y[u], m.columns.y[v], z)
		}
	}
}

// linearModel returns the rows without the condition (6.5). That keeps each z above −1/8, which serves as its bound.
func (m *matrixModel) linearModel() *lp.Model {
	linear := &lp.Model{Name: "sdp-lp", Offset: m.Constant}
	for k, cost := range m.Cost {
		column := lp.Column{Lower: -0.125, Upper: 1, Cost: cost}
		if k < m.Size {
			column.Lower = 0
		}
		linear.AddColumn(column)
	}
	for _, row := range m.Rows {
		if first := row.Terms[0]; len(row.Terms) == 1 && row.Side == 0 && first.Coef == 1 {
			column := &linear.Columns[first.Entry]
			if column.Lower = 0; row.Equal {
				column.Upper = 0
			}
			continue
		}
		var sum lp.Expr
		for _, t := range row.Terms {
			sum.Add(t.Coef, lp.Var(t.Entry))
		}
		if row.Equal {
			linear.Add(sum.Equals(row.Side))
		} else {
			linear.Add(sum.AtLeast(row.Side))
		}
	}
	return linear
}

// eigenvectors is the separator of w'Xw ≥ 0 on some blocks.
type eigenvectors []block

func (eigenvectors) Name() string { return "eigenvector" }

func (blocks eigenvectors) Separate(ctx context.Context, node *branchcut.Node) ([]lp.Row, error) {
	var rows []lp.Row
	for i := 0; i < len(blocks) && ctx.Err() == nil; i++ {
		for _, w := range sdp.Squares(blocks[i].at(node.X), max(3, 20/len(blocks)), 1e-6) {
			rows = append(rows, blocks[i].square(w))
		}
	}
	return rows, nil
}

func (b block) at(x []float64) *mat.SymDense {
	matrix := mat.NewSymDense(len(b), nil)
	matrix.SetSym(0, 0, 1)
	for i := range b {
		for j, column := range b[i] {
			if column != absent {
				matrix.SetSym(j, i, x[column])
			}
		}
	}
	return matrix
}

// square returns w'Xw ≥ 0, divided by a power of two so that its coefficients are about 1 and still exact.
func (b block) square(w []int) lp.Row {
	_, exponent := math.Frexp(float64(max(slices.Max(w), -slices.Min(w))))
	scale := math.Ldexp(1, 2-2*exponent)
	sum := lp.Constant(float64(w[0]*w[0]) * scale)
	for i := range b {
		for j, column := range b[i] {
			coef := float64(w[i]*w[j]) * scale
			if i != j {
				coef *= 2
			}
			if column != absent && coef != 0 {
				sum.Add(coef, column)
			}
		}
	}
	return sum.AtLeast(0)
}

// entryFamily is a family as a separator on the entries.
type entryFamily struct {
	model *matrixModel
	separation.Family
}

func (f entryFamily) Separate(ctx context.Context, node *branchcut.Node) ([]lp.Row, error) {
	return f.model.separate(ctx, f.Family, node.X)
}
