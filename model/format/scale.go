package format

import (
	"fmt"
	"math"
	"strconv"
	"strings"

	"github.com/freqcut/freqcut/model"
)

// costScale turns a file's numbers into costs. A reader counts them all, chooses the scale, and then converts them.
type costScale struct {
	// wanted is the decimal places that keep every number exact, and total the sum of the largest numbers.
	wanted int
	total  float64
	places int
	// lost is the most that rounding took off a number, in units of cost.
	lost     float64
	rounding model.Rounding
}

// need makes room for a number's decimal places.
func (s *costScale) need(d decimal) {
	if s.wanted = max(s.wanted, d.places); d.long {
		s.wanted = math.MaxInt32
	}
}

// count adds a number that a plan may pay so many times.
func (s *costScale) count(d decimal, times int) {
	s.need(d)
	s.total += math.Abs(d.size()) * float64(max(times, 1))
}

// choose takes the finest scale at which the total fits, or 1. The margin covers the errors of the total, and the
// unit by which each cost may be rounded up later.
func (s *costScale) choose() {
	fits := math.Floor(math.Log10(float64(model.MaxTotal) * (1 - 1e-8) / s.total))
	if s.places = min(s.wanted, maxDecimals); !(fits >= float64(s.places)) {
		s.places = 0
		if fits > 0 {
			s.places = int(fits)
		}
	}
}

func (s *costScale) rounds() bool { return s.places < s.wanted }

// cost rounds a number down. The result may be negative or beyond model.MaxTotal, and is never model.Forbidden.
func (s *costScale) cost(d decimal) model.Cost {
	n, lost := d.floor(s.places)
	s.lost = max(s.lost, lost)
	return model.Cost(n)
}

// keep records the number behind a soft rule of a network, if numbers are rounded.
func (s *costScale) keep(c model.Constraint, d decimal) {
	if s.rounds() && d.digits != 0 && len(c.Rule) > 0 {
		s.rounding.Rules = append(s.rounding.Rules, model.ExactRule{Constraint: c, Number: strings.Clone(d.text)})
	}
}

// finish gives an instance its decimals, and the file's own numbers if any was rounded.
func (s *costScale) finish(in *model.Instance) {
	if in.Units.Decimals = s.places; s.lost > 0 {
		rounding := s.rounding
		rounding.LargestError = twoDigitsUp(s.lost * math.Pow10(-s.places))
		in.Rounding = &rounding
	}
}

func twoDigitsUp(x float64) float64 {
	x = max(x, 1e-305)
	power := int(math.Floor(math.Log10(x))) - 1
	up, _ := strconv.ParseFloat(fmt.Sprintf("%.0fe%d", math.Ceil(x/math.Pow10(power)-1e-9), power), 64) // It is a number.
	return up
}

// applyRounding notes the rounding once the objective is known. Where penalties are prohibitions, it keeps those
// that were rounded to 0 from being lost.
func applyRounding(in *model.Instance) {
	if in.Rounding == nil {
		return
	}
	if in.IsRounded() || in.Objective == model.Blocking && in.InterferenceLimit > 0 {
		in.Notes = append(in.Notes, fmt.Sprintf("the costs are rounded to %d decimal places, each by at most %g; plans are scored in the file's own numbers, and bounds hold for them",
			in.Units.Decimals, in.Rounding.LargestError))
		return
	}
	for _, rule := range in.Rounding.Rules {
		if rule.Rule[0].Cost == 0 {
			in.Network.Surcharge(rule.Constraint)
		}
	}
}

// setInterferenceLimit rounds the limit down, which changes nothing for penalties that are whole in the instance's
// units, and for rounded ones leaves the last word to exact scoring.
func setInterferenceLimit(in *model.Instance, limit decimal) {
	n, _ := limit.floor(in.Units.Decimals)
	in.InterferenceLimit = min(model.Cost(n), model.MaxTotal)
	if in.Rounding != nil && limit.digits > 0 {
		in.InterferenceLimit, in.Rounding.InterferenceLimit = max(in.InterferenceLimit, 1), strings.Clone(limit.text)
	} else if in.Rounding != nil {
		in.Rounding.InterferenceLimit = ""
	}
}

// setCutoff rounds a cutoff to the dearer side, so that no plan is lost. One that no plan can reach is left out.
func setCutoff(in *model.Instance, cutoff decimal) {
	if in.Units.Maximize {
		cutoff.digits = -cutoff.digits
	}
	limit := model.Cost(max(cutoff.ceiling(in.Units.Decimals)-in.Units.Offset, 0))
	if limit > model.MaxTotal {
		return
	}
	if in.Cutoff = &limit; in.Rounding != nil {
		in.Rounding.Cutoff = strings.Clone(cutoff.text)
	}
}
