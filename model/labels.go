package model

// Labels returns, for each of the [Encoding.Entries] of vertex v, the channel or label that each value
// of v stands for. Do not change them.
func (e *Encoding) Labels(v int) [][]int {
	if v >= len(e.slots) {
		return nil
	}
	labels := make([][]int, len(e.slots[v]))
	for i, s := range e.slots[v] {
		labels[i] = s.labels
	}
	return labels
}
