package model

import (
	"errors"
	"fmt"
	"strconv"

	"github.com/freqcut/freqcut/internal/lists"
)

// Objective names what a plan minimises.
type Objective string

// The objectives of thesis chapter 2. All but Interference need a Network, and take every rule and channel
// penalty as a prohibition, except within the InterferenceLimit of Blocking.
const (
	Interference Objective = "interference"  // the total penalty
	Order        Objective = "order"         // the number of different channels
	Span         Objective = "span"          // the largest channel minus the smallest
	MaxFrequency Objective = "max-frequency" // the largest channel
	Blocking     Objective = "blocking"      // the unmet demand, or the blocking probability
)

// Variable is a vertex of a Problem under the names that its file uses.
type Variable struct {
	ID string
	// Values has a distinct label for each value of the vertex.
	Values []int
	// Names, if the file names the values, has the name of each label from 0 up.
	Names []string
}

// Name returns the name of a value's label, or else the label as a number.
func (v *Variable) Name(label int) string {
	if 0 <= label && label < len(v.Names) {
		return v.Names[label]
	}
	return strconv.Itoa(label)
}

// Instance is a problem as a user states it. Exactly one of Network and Problem is set.
type Instance struct {
	Name    string
	Network *Network
	Problem *Problem
	// Variables names the first vertices of Problem. Any further vertices are auxiliary, like the clause
	// vertices of a MaxSAT instance: no two are adjacent, plans leave them out, and each takes its best value.
	Variables []Variable
	// Objective is the one that the file asks for; empty means Interference.
	Objective Objective
	// Units turns interference costs into the file's own numbers.
	Units Units
	// Cutoff, if set, is an interference cost that every feasible plan stays strictly below. Only the
	// objective Interference heeds it.
	Cutoff *Cost
	// Measure is what Blocking counts. Empty means ErlangB if any transmitter has traffic, and else UnmetDemand.
	Measure Measure
	// InterferenceLimit is the most that one channel of one transmitter may suffer under Blocking, in Units:
	// its own penalty and those of all pairs that it is part of. This is (2.22) of the thesis.
	InterferenceLimit Cost
	// Notes are the reader's remarks for the user: all that it assumed or left out.
	Notes []string
	// Rounding is nil unless the file's numbers had to be rounded to become costs.
	Rounding *Rounding
	// Likelihood says that the objective is −ln of a plan's probability.
	Likelihood bool
	// Locations has the two coordinates of each transmitter id for which the file gives them. Only reports use it.
	Locations map[string][2]float64
}

// Plan lists the channels of each transmitter of a network, or the one value label of each variable.
type Plan [][]int

// NewInstance wraps a problem, naming its vertices and values by their numbers from 0.
func NewInstance(name string, p *Problem) *Instance {
	largest := 0
	for v := range p.Len() {
		largest = max(largest, p.Size(v))
	}
	labels := lists.UpTo(largest)
	variables := make([]Variable, p.Len())
	for v := range variables {
		variables[v] = Variable{ID: strconv.Itoa(v), Values: labels[:p.Size(v):p.Size(v)]}
	}
	return &Instance{Name: name, Problem: p, Variables: variables}
}

// Len returns the number of entries in a plan: the transmitters, or the variables.
func (in *Instance) Len() int {
	if in.Network != nil {
		return len(in.Network.Transmitters)
	}
	return len(in.Variables)
}

// ID returns the id of entry i of a plan.
func (in *Instance) ID(i int) string {
	if in.Network != nil {
		return in.Network.Transmitters[i].ID
	}
	return in.Variables[i].ID
}

// Limit returns the interference cost that feasible plans stay below: Cutoff, or else Forbidden.
func (in *Instance) Limit() Cost {
	if in.Cutoff == nil {
		return Forbidden
	}
	return min(*in.Cutoff, Forbidden)
}

// Validate returns the first thing that is wrong with the instance, or nil.
func (in *Instance) Validate() error {
	if (in.Network == nil) == (in.Problem == nil) {
		return errors.New("an instance needs either a network or a problem")
	}
	if err := in.validateObjective(); err != nil {
		return err
	}
	if in.Rounding != nil {
		if err := in.validateRounding(); err != nil {
			return err
		}
	}
	if in.Network != nil {
		return in.Network.Validate()
	}
	named := len(in.Variables)
	if named > in.Problem.Len() {
		return fmt.Errorf("%d variables for %d vertices", named, in.Problem.Len())
	}
	for v, variable := range in.Variables {
		if len(variable.Values) != in.Problem.Size(v) {
			return fmt.Errorf("variable %q has %d labels for %d values", variable.ID, len(variable.Values), in.Problem.Size(v))
		}
	}
	for _, e := range in.Problem.Edges() {
		if e.U >= named {
			return fmt.Errorf("auxiliary vertices %d and %d are adjacent", e.U, e.V)
		}
	}
	return nil
}
