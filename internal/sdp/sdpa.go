package sdp

import (
	"bufio"
	"fmt"
	"io"
)

// WriteSDPA writes the program in the sparse SDPA format, as the maximisation of (offset + its objective) / divisor.
// Block 1 is X. Block 2, if there are inequalities, is diagonal and has their slacks.
func (p *Program) WriteSDPA(w io.Writer, comment string, offset, divisor float64) error {
	out := bufio.NewWriter(w)
	slacks := 0
	for _, row := range p.Rows {
		if !row.Equal {
			slacks++
		}
	}
	fmt.Fprintf(out, "* %s\n%d\n", comment, 1+p.Size+len(p.Rows))
	if slacks == 0 {
		fmt.Fprintf(out, "1\n%d\n1", p.Size+1)
	} else {
		fmt.Fprintf(out, "2\n%d %d\n1", p.Size+1, -slacks)
	}
	for range p.Size {
		fmt.Fprint(out, " 0")
	}
	for _, row := range p.Rows {
		fmt.Fprint(out, " ", row.Side)
	}
	fmt.Fprintln(out)
	// A matrix is symmetric, so a coefficient off the diagonal counts twice.
	put := func(matrix int, e Entry, coef float64) {
		if e.I != e.J {
			coef /= 2
		}
		if coef != 0 {
			fmt.Fprintln(out, matrix, 1, e.I+1, e.J+1, coef)
		}
	}
	put(0, Entry{}, (p.Constant+offset)/divisor)
	for k, e := range p.Entries {
		put(0, e, p.Cost[k]/divisor)
	}
	put(1, Entry{}, 1)
	for i := 1; i <= p.Size; i++ {
		put(1+i, Entry{0, i}, -1)
		put(1+i, Entry{i, i}, 1)
	}
	slacks = 0
	for k, row := range p.Rows {
		for _, t := range row.Terms {
			put(2+p.Size+k, p.Entries[t.Entry], t.Coef)
		}
		if !row.Equal {
			slacks++
			fmt.Fprintln(out, 2+p.Size+k, 2, slacks, slacks, -1)
		}
	}
	return out.Flush()
}
