// Package certificate checks the proofs that "freqcut solve --certificate" writes.
//
// A certificate claims that no plan of an instance costs less than some bound, and may hold a plan. [Verify]
// believes nothing in it. The file only says which rule to apply where; the checker works out every amount
// from the instance itself, in whole numbers, and each rule is sound wherever it is applied.
//
// docs/reference/certificate-format.md defines the format and proves the rules. The files follow that page:
//
//	verify.go    the outline of a certificate, its claim and its plan
//	reader.go    numbers, failures and checked arithmetic
//	problem.go   the instance as costs of values and of pairs of values
//	reduce.go    steps that replace the problem by one whose optimum is no higher
//	stage.go     a part of the problem, laid out for a search
//	moves.go     moving costs, and removing values by their bound
//	tree.go      branching, and the nodes that are left open
//	subtrees.go  bounds on subtrees
//	cuts.go      cutting planes and their multipliers
//
// The package shares no code with any solver. Of package model it trusts the data of an Instance and its
// Validate and Limit, the saturating Add, and Matrix, which looks up penalties. The bound rests on nothing
// else; the cost of the plan comes from Instance.Score.
package certificate
