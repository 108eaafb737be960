package polytope_test

import (
	"context"
	"fmt"
	"log"

	"github.com/freqcut/freqcut/lp"
	"github.com/freqcut/freqcut/polytope"
)

func ExamplePolytope_Facets() {
	p, err := polytope.New(polytope.Complete(4), 2)
	if err != nil {
		log.Fatal(err)
	}
	description, err := p.Facets(context.Background(), polytope.Settings{})
	if err != nil {
		log.Fatal(err)
	}
	for _, class := range description.Classes {
		fmt.Println(class.Size, class.Family)
	}
	// Output:
	// 24 trivial
	// 16 cycle
	// 16 clique-cycle
}

func ExampleInequality_CopyValue() {
	p, err := polytope.New(polytope.Complete(3), 2)
	if err != nil {
		log.Fatal(err)
	}
	triangle, err := p.Parse("z(1,1, 3,2) <= z(1,1, 2,2) + z(2,1, 3,2)")
	if err != nil {
		log.Fatal(err)
	}
	lifted, err := triangle.CopyValue(1, 0)
	if err != nil {
		log.Fatal(err)
	}
	verdict, err := lifted.Check(context.Background())
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println(lifted)
	fmt.Println(lifted.Polytope(), verdict.Facet)
	// Output:
	// z(1,1, 2,2) + z(2,{1,3}, 3,2) - z(1,1, 3,2) >= 0
	// K3 with domains 2,3,2 true
}

// The edge rows of a cycle on five vertices lack one facet of its stable sets.
func ExampleModelHull() {
	m := lp.NewModel("pentagon")
	for v := range 5 {
		m.Binary(fmt.Sprint("x", v+1))
	}
	for v := range lp.Var(5) {
		m.Add(lp.Sum(v, (v+1)%5).AtMost(1).Named(fmt.Sprint("edge", v+1)))
	}
	hull, err := polytope.ModelHull(context.Background(), m, polytope.ModelSettings{})
	if err != nil {
		log.Fatal(err)
	}
	system, err := hull.Facets(context.Background(), polytope.Settings{})
	if err != nil {
		log.Fatal(err)
	}
	for _, class := range system.Classes() {
		fmt.Printf("%d like %v: %s\n", class.Size, class.Inequality, class.Standing())
	}
	// Output:
	// 5 like x1 >= 0: all in the model, such as the lower bound of x1
	// 5 like x1 + x2 <= 1: all in the model, such as edge1
	// 1 like x1 + x2 + x3 + x4 + x5 <= 2: missing from the model
}
