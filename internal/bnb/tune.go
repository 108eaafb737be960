package bnb

const (
	tSep   = 22
	tFlat  = 200
	tDoll  = 7
	tMerge = 10
	tAlpha = 0.3
	tMinor = 2e5
	tGrow  = 0.2
)
