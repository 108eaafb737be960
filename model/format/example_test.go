package format_test

import (
	"fmt"
	"log"
	"strings"

	"github.com/freqcut/freqcut/model"
	"github.com/freqcut/freqcut/model/format"
)

func ExampleRead() {
	const sheet = `id;demand;channels
North;2;1..5
South;1;1..5

from;to;separation;penalty
North;North;3;
North;South;2;0,5
`
	in, err := format.Read(strings.NewReader(sheet), "sheet.csv", format.Settings{})
	if err != nil {
		log.Fatal(err)
	}
	plan := model.Plan{{1, 4}, {3}}
	fmt.Printf("%s costs %s\n", format.AssignmentJSON(in, plan), in.Units.Format(in.Score(plan).Cost))
	// Output: {"North": [1, 4], "South": 3} costs 0.5
}
