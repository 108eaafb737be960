package bnb

const (
	tPen   = 0.01
	tSep   = 22
	tFlat  = 200
	tDoll  = 7
	tMerge = 10
	tMinor = 2e5
	tGrow  = 0.2
)
