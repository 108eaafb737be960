package ascent

import (
	"context"

	"github.com/freqcut/freqcut/internal/banded"
	"github.com/freqcut/freqcut/internal/limits"
	"github.com/freqcut/freqcut/model"
)

// maxTableCells is the size up to which presolve builds the tables of rule edges: 100 MB. Beyond it,
// rows are computed when they are read, and the steps that need whole tables are left out.
const maxTableCells = 12 << 20

// BuildTables builds the tables of all edges if they are small enough together, and reports whether it did.
func BuildTables(ctx context.Context, p *model.Problem) bool {
	var cells int64
	for _, e := range p.Edges() {
		if e.Penalty.Terms() != nil {
			cells += banded.Cells(e.Penalty)
		}
	}
	fits := cells <= maxTableCells && limits.Fits(ctx, 2*8*cells)
	for i := 0; fits && i < len(p.Edges()) && ctx.Err() == nil; i++ {
		p.Edges()[i].Penalty.Cells()
	}
	return fits && ctx.Err() == nil
}
