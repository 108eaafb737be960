package polytope_test

import (
	"context"
	"fmt"
	"log"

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
