package separation_test

import (
	"context"
	"fmt"
	"log"

	"github.com/freqcut/freqcut/model"
	"github.com/freqcut/freqcut/separation"
)

// triangle returns three vertices with two values, which pay 1 for each edge with equal values.
func triangle() *model.Problem {
	equal := model.NewTable(2, 2, []model.Cost{1, 0, 0, 1})
	p, err := model.NewProblem([][]model.Cost{{0, 0}, {0, 0}, {0, 0}},
		[]model.Edge{{U: 0, V: 1, Penalty: equal}, {U: 0, V: 2, Penalty: equal}, {U: 1, V: 2, Penalty: equal}}, 0)
	if err != nil {
		log.Fatal(err)
	}
	return p
}

// The linear relaxation gives every edge of a triangle different values, which no assignment can.
func ExamplePoint_Cuts() {
	half, different := []float64{0.5, 0.5}, []float64{0, 0.5, 0.5, 0}
	point, err := separation.NewPoint(triangle(), [][]float64{half, half, half}, [][]float64{different, different, different})
	if err != nil {
		log.Fatal(err)
	}
	cuts, err := point.Cuts(context.Background(), separation.Triangle{}, 10)
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println(cuts[0])
	fmt.Println("violated by", cuts[0].Violation(point))
	// Output:
	// -y(0,{1}) - y(1,{1}) - y(2,{1}) + z(0,{1},1,{1}) + z(0,{1},2,{1}) + z(1,{1},2,{1}) >= -1
	// violated by 0.5
}

func ExampleInequality_Check() {
	b := separation.Set{1}
	guess := separation.Y(0, b).Minus(separation.Z(0, b, 1, b), separation.Z(0, b, 2, b))
	for _, q := range []separation.Inequality{guess.AtLeast(0), guess.Plus(separation.Z(1, b, 2, b)).AtLeast(0)} {
		witness, err := q.Check(context.Background(), triangle())
		fmt.Println(witness, err)
	}
	// Output:
	// [1 1 1] <nil>
	// [] <nil>
}
