package treewidth

import "container/heap"

// queue holds vertices by a key that may change, least first.
type queue struct {
	vertices []int
	place    []int
	keys     []float64
}

func newQueue(n int, key func(v int) float64) *queue {
	q := &queue{make([]int, n), make([]int, n), make([]float64, n)}
	for v := range n {
		q.vertices[v], q.place[v], q.keys[v] = v, v, key(v)
	}
	heap.Init(q)
	return q
}

func (q *queue) Len() int { return len(q.vertices) }

func (q *queue) Less(i, j int) bool {
	u, v := q.vertices[i], q.vertices[j]
	return q.keys[u] < q.keys[v] || q.keys[u] == q.keys[v] && u < v
}

func (q *queue) Swap(i, j int) {
	q.vertices[i], q.vertices[j] = q.vertices[j], q.vertices[i]
	q.place[q.vertices[i]], q.place[q.vertices[j]] = i, j
}

// Push is never called: vertices only leave.
func (q *queue) Push(any) {}

func (q *queue) Pop() any {
	q.vertices = q.vertices[:len(q.vertices)-1]
	return nil
}

func (q *queue) take() int {
	v := q.vertices[0]
	heap.Pop(q)
	return v
}

func (q *queue) update(v int, key float64) {
	q.keys[v] = key
	heap.Fix(q, q.place[v])
}
