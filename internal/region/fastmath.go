package region

import "math"

// The ascent takes a logarithm and an exponential for each cell, and needs only five digits of them.
// These use a table of 2^tableBits steps and one more term of the series.
const (
	tableBits = 8
	tableSize = 1 << tableBits
)

var logTable, inverseTable, expTable = func() (logs, inverses, powers [tableSize]float64) {
	for i := range tableSize {
		centre := 1 + (float64(i)+0.5)/tableSize
		logs[i], inverses[i], powers[i] = math.Log(centre)-1, 1/centre, math.Exp2(float64(i)/tableSize)
	}
	return logs, inverses, powers
}()

// fastLog is the logarithm of a positive normal number, to within 10^-5.
func fastLog(x float64) float64 {
	b := math.Float64bits(x)
	i := b >> (52 - tableBits) % tableSize
	return float64(int64(b>>52)-1023)*math.Ln2 + logTable[i] + math.Float64frombits(b&(1<<52-1)|1023<<52)*inverseTable[i]
}

// fastExp is the exponential of a number in (−700, 700), to within a factor 1 ± 10^-5.
func fastExp(x float64) float64 {
	x = x*(tableSize/math.Ln2) + 1023*tableSize
	k := int64(x)
	return math.Float64frombits(uint64(k>>tableBits)<<52) * expTable[k&(tableSize-1)] * (1 + (x-float64(k))*(math.Ln2/tableSize))
}
