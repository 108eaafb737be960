package main

import (
	"context"
	"math"
	"slices"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/freqcut/freqcut/branchcut"
)

// shortestPath tries every order of the cities left, from a city and back to city 0.
func shortestPath(distance [][]float64, from int, left uint) float64 {
	if left == 0 {
		return distance[from][0]
	}
	best := math.Inf(1)
	for next := range distance {
		if left>>next&1 == 1 {
			best = min(best, distance[from][next]+shortestPath(distance, next, left&^(1<<next)))
		}
	}
	return best
}

func TestToursMatchBruteForce(t *testing.T) {
	lazyRows := 0
	for seed := range uint64(120) {
		cities := 3 + int(seed%8)
		distance := randomDistances(cities, seed)
		tour, result, err := shortestTour(context.Background(), distance, nil)
		require.NoError(t, err)
		require.Equal(t, branchcut.Optimal, result.Status)
		require.Len(t, slices.Compact(slices.Sorted(slices.Values(tour))), cities)
		length := 0.0
		for k, city := range tour {
			length += distance[city][tour[(k+1)%cities]]
		}
		require.Equal(t, shortestPath(distance, 0, 1<<cities-2), length, "seed %d", seed)
		require.Equal(t, length, result.Objective.Float64())
		lazyRows += result.Stats.Families[1].Applied
	}
	require.Positive(t, lazyRows)
}
