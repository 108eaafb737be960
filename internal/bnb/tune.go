package bnb

const (
	tSep  = 22
	tMin  = 1
	tFlat = 200
	tDive = 20
	tDoll = 3
	tCols = 128
	tH    = 0
	tLC   = 1
	tA    = 0
	tB    = 0
	tC    = 0
	tV    = 0
)
