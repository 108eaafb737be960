package svg

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"strconv"
)

// Series is a named list of points, by increasing X.
type Series struct {
	Name   string
	Points []Point
	Dashed bool
	// Colour, if set, replaces the one that the series has by its place.
	Colour string
}

// Plot is a pair of axes and what is shown between them. Points beyond an axis are drawn at its end.
type Plot struct {
	Title, XLabel, YLabel  string
	XMin, XMax, YMin, YMax float64
	// LogX needs a positive XMin.
	LogX bool
	// WholeX and WholeY keep the ticks to whole numbers.
	WholeX, WholeY bool
	Series         []Series
}

const (
	plotHeight = 250
	plotRight  = Width - 24
	lineHeight = 18
)

// frame is a plot with its place in a drawing.
type frame struct {
	Plot
	*Drawing
	left, top float64
}

func (f frame) colour(series int) string { return cmp.Or(f.Series[series].Colour, Colour(series)) }

// Colour returns the colour that a series has by its place.
func Colour(series int) string {
	palette := []string{Blue, Red, Green, Orange, "#cc79a7", "#56b4e9", Ink, "#8c6d31", "#7a52c7", "#8a959f"}
	return palette[series%len(palette)]
}

// Steps draws each series as a value that holds until its next point, and the last until the axis ends.
func (p Plot) Steps() *Drawing {
	f := p.frame()
	for i, s := range f.Series {
		var line []Point
		for k, point := range s.Points {
			until := f.XMax
			if k+1 < len(s.Points) {
				until = s.Points[k+1].X
			}
			line = append(line, f.place(point), f.place(Point{until, point.Y}))
		}
		f.Lines(Stroke{Colour: f.colour(i), Width: 2, Dashed: s.Dashed, Tip: s.Name}, line)
	}
	return f.Drawing
}

// Curves joins the points of each series by straight lines, and marks its last.
func (p Plot) Curves() *Drawing {
	f := p.frame()
	for i := range f.Series {
		if line := f.curve(i); len(line) > 0 && !f.Series[i].Dashed {
			f.Dot(line[len(line)-1], 3.5, f.colour(i), f.Series[i].Name)
		}
	}
	return f.Drawing
}

// Bands fills the room between each solid series and the one before it, or a floor for the first. They must have the
// same X. Dashed series are drawn as lines.
func (p Plot) Bands(floor float64) *Drawing {
	f := p.frame()
	var below []Point
	for i, s := range f.Series {
		if s.Dashed {
			continue
		}
		line := f.places(s.Points)
		if below == nil {
			below = []Point{f.place(Point{s.Points[0].X, floor}), f.place(Point{s.Points[len(s.Points)-1].X, floor})}
		}
		slices.Reverse(below)
		f.Polygon(slices.Concat(line, below), f.colour(i), s.Name)
		below = line
	}
	for i, s := range f.Series {
		if s.Dashed {
			f.curve(i)
		}
	}
	return f.Drawing
}

// curve draws a series as a line, and returns its places.
func (f frame) curve(series int) []Point {
	s := f.Series[series]
	line, width := f.places(s.Points), 2.0
	if s.Dashed {
		width = 1.4
	}
	f.Lines(Stroke{Colour: f.colour(series), Width: width, Dashed: s.Dashed, Tip: s.Name}, line)
	return line
}

func (f frame) places(points []Point) []Point {
	line := make([]Point, len(points))
	for k, point := range points {
		line[k] = f.place(point)
	}
	return line
}

// Columns draws each point as a column of the given width, in the units of X. Later series cover earlier ones.
func (p Plot) Columns(width float64, tip func(series int, p Point) string) *Drawing {
	f := p.frame()
	for i, s := range f.Series {
		for _, point := range s.Points {
			foot, head := f.place(Point{point.X - 0.4*width, f.YMin}), f.place(Point{point.X + 0.4*width, point.Y})
			head.X = max(head.X, foot.X+1)
			f.Rect(foot, head, f.colour(i), tip(i, point))
		}
	}
	return f.Drawing
}

func (f frame) place(p Point) Point {
	x := (p.X - f.XMin) / (f.XMax - f.XMin)
	if f.LogX {
		x = math.Log(max(p.X, f.XMin)/f.XMin) / math.Log(f.XMax/f.XMin)
	}
	y := (p.Y - f.YMin) / (f.YMax - f.YMin)
	return Point{f.left + min(max(x, 0), 1)*(plotRight-f.left), f.top + (1-min(max(y, 0), 1))*plotHeight}
}

// frame draws the axes, and the legend below them.
func (p Plot) frame() frame {
	p.XMax, p.YMax = widen(p.XMin, p.XMax), widen(p.YMin, p.YMax)
	f := frame{Plot: p, Drawing: New(p.Title, 0), left: 36, top: 32}
	xs, ys := linearTicks(p.XMin, p.XMax, p.WholeX), linearTicks(p.YMin, p.YMax, p.WholeY)
	if p.LogX {
		xs = logTicks(p.XMin, p.XMax)
	}
	for _, y := range ys {
		f.left = max(f.left, TextWidth(Number(y))+16)
	}
	bottom := f.top + plotHeight
	for _, y := range ys {
		at := f.place(Point{p.XMin, y})
		f.Lines(Stroke{Colour: Faint, Width: 1}, []Point{at, {plotRight, at.Y}})
		f.Text(Point{f.left - 8, at.Y}, End, Muted, Number(y))
	}
	for _, x := range xs {
		at := f.place(Point{x, p.YMin})
		f.Lines(Stroke{Colour: Muted, Width: 1}, []Point{at, {at.X, bottom + 4}})
		f.Text(Point{at.X, bottom + 14}, Middle, Muted, Number(x))
	}
	f.Lines(Stroke{Colour: Muted, Width: 1}, []Point{{f.left, bottom}, {plotRight, bottom}})
	f.Text(Point{8, 12}, Start, Ink, p.YLabel)
	f.Text(Point{(f.left + plotRight) / 2, bottom + 34}, Middle, Ink, p.XLabel)
	f.height = f.legend(bottom+34) + 14
	return f
}

// widen returns an upper end that leaves an axis some length.
func widen(low, high float64) float64 {
	if least := 1e-9 * math.Abs(low); high-low > least {
		return high
	}
	return low + max(1, 1e-6*math.Abs(low))
}

// legend names the series on lines below y, and returns the height of the last.
func (f frame) legend(y float64) float64 {
	x := math.Inf(1)
	for i, s := range f.Series {
		if s.Name == "" {
			continue
		}
		name := Shorten(s.Name, 40)
		width := 46 + TextWidth(name)
		if x+width > Width {
			x, y = f.left, y+lineHeight+2
		}
		f.Lines(Stroke{Colour: f.colour(i), Width: 3, Dashed: s.Dashed}, []Point{{x, y}, {x + 22, y}})
		f.Text(Point{x + 28, y}, Start, Ink, name)
		x += width
	}
	return y
}

// linearTicks returns a few multiples of 1, 2 or 5 times a power of ten.
func linearTicks(low, high float64, whole bool) []float64 {
	const most = 7
	step := math.Pow(10, math.Floor(math.Log10((high-low)/most)))
	for _, factor := range []float64{2, 2.5, 2} {
		if (high-low)/step > most {
			step *= factor
		}
	}
	if whole {
		step = max(step, 1)
	}
	var ticks []float64
	for k := math.Ceil(low/step - 1e-9); k*step <= high+1e-9*step; k++ {
		ticks = append(ticks, k*step+0) // Adding 0 turns -0 into 0.
	}
	return ticks
}

// logTicks returns the powers of ten, with 2 and 5 times them on a short axis.
func logTicks(low, high float64) []float64 {
	factors := []float64{1}
	if high/low <= 1000 {
		factors = []float64{1, 2, 5}
	}
	var ticks []float64
	for power := math.Floor(math.Log10(low)); math.Pow(10, power) <= high; power++ {
		for _, factor := range factors {
			if x := factor * math.Pow(10, power); low <= x*(1+1e-9) && x <= high {
				ticks = append(ticks, x)
			}
		}
	}
	return ticks
}

// Number writes x to twelve digits, without an exponent.
func Number(x float64) string {
	rounded, _ := strconv.ParseFloat(fmt.Sprintf("%.12g", x), 64) // It was just written as a number.
	return strconv.FormatFloat(rounded, 'f', -1, 64)
}
