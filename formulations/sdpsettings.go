package formulations

// Strengthening names rows that may be added to the semidefinite relaxation.
type Strengthening string

// The strengthenings. Those of an edge apply to the edges of the constraint graph.
const (
	NonNegative Strengthening = "nonnegative" // z(u,a,v,b) ≥ 0 on each edge
	EdgeSums    Strengthening = "sums"        // (6.6): the z of each edge sum to 1
	Marginals   Strengthening = "marginals"   // (3.3): Σ_b z(u,a,v,b) = y(u,a), from both ends of each edge
	Exclusive   Strengthening = "exclusive"   // z(v,a,v,b) = 0 for two values of one vertex
)

// Strengthenings lists the strengthenings.
func Strengthenings() []Strengthening {
	return []Strengthening{NonNegative, EdgeSums, Marginals, Exclusive}
}

// Semidefinite is the relaxation (6.1)-(6.3), (6.5) of a PCSP, with its switches:
//
//	minimise   Σ q(v,d) y(v,d) + Σ p(u,a,v,b) z(u,a,v,b)
//	subject to Σ_d y(v,d) = 1,  diag Z = y,  X = [1 y'; y Z] positive semidefinite
//
// Forbidden values are left out, and forbidden pairs have z = 0. The families of the [Settings], of which nil
// here means none, are separated too, and bring NonNegative and Marginals with them.
type Semidefinite struct {
	// With lists the rows to add. Nil means none for Bound and WriteSDPA, and all for LinearBound, which then
	// starts from (3.1)-(3.5). With equal lists the two bounds converge to the same value.
	With []Strengthening
	// WholeMatrix makes LinearBound cut on all of X, and not on the cliques of a chordal extension of the graph.
	WholeMatrix bool
	// Tolerance is the relative gap at which Bound stops. Zero means 10^-4.
	Tolerance float64
}
