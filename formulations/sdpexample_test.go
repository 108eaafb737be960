package formulations_test

import (
	"context"
	"fmt"
	"log"

	"github.com/freqcut/freqcut/formulations"
)

func ExampleSemidefinite_Bound() {
	encoding, err := threeOnTwo().PCSP()
	if err != nil {
		log.Fatal(err)
	}
	relaxation := formulations.Semidefinite{With: []formulations.Strengthening{formulations.NonNegative}}
	root, err := relaxation.Bound(context.Background(), encoding.Problem, formulations.Settings{})
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("%.3f\n", root.Bound)
	// Output: 0.750
}
