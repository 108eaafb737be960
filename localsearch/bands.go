package localsearch

import (
	"encoding/binary"
	"slices"

	"github.com/freqcut/freqcut/internal/lists"
	"github.com/freqcut/freqcut/model"
)

// maxRankCells limits the memory of all rank tables together. Later runs use binary search.
const maxRankCells = 8 << 20

// band is one band of a rule on an arc. The neighbour's values that it charges are those with a channel
// in [f − high, f − low], which is an interval of each increasing run of the neighbour's channels.
type band struct {
	from, to     *scale
	cost         int64
	low, high    int32
	target, edge int32
}

// scale is the channel of each value of a vertex.
type scale struct {
	channels []int
	runs     []run
}

// run is a stretch of values, from first on, whose channels do not decrease.
type run struct {
	first    int32
	channels []int
	// ranks, if not nil, has the result of rank for each channel from lowest to one past the highest.
	ranks  []int32
	lowest int64
}

// rank returns the first value of the run whose channel is at least f, or the one after the run.
func (r *run) rank(f int64) int32 {
	if r.ranks == nil {
		return r.search(f)
	}
	return r.ranks[min(max(f-r.lowest, 0), int64(len(r.ranks)-1))]
}

func (r *run) search(f int64) int32 {
	i, _ := slices.BinarySearch(r.channels, int(f))
	return r.first + int32(i)
}

func (b *band) add(cells []int64, a int, factor int64) {
	f, cost := int64(b.from.channels[a]), factor*b.cost
	for i := range b.to.runs {
		r := &b.to.runs[i]
		cells[b.target+r.rank(f-int64(b.high))] += cost
		cells[b.target+r.rank(f-int64(b.low)+1)] -= cost
	}
}

func (c *compiler) addBands(v int, arc model.Arc) (anyHard bool) {
	for _, t := range arc.Penalty.Terms() {
		from, to := c.scales.of(t.RowChannels), c.scales.of(t.ColChannels)
		for _, b := range t.Rule {
			low, high := max(b.Low, -model.Far), min(b.High, model.Far)
			if b.Cost == 0 || low > high {
				continue
			}
			y, cost := c.soft, int64(b.Cost)
			if b.Cost >= model.Forbidden {
				y, cost, anyHard = c.hard, 1, true
			}
			y.bands[v] = appendBand(y.bands[v], band{from, to, cost, int32(low), int32(high), c.first[arc.To], int32(arc.Edge)})
		}
	}
	return anyHard
}

// appendBand adds b to a band of its edge that covers the same pairs, or else appends it.
func appendBand(bands []band, b band) []band {
	for i := len(bands) - 1; i >= max(len(bands)-8, 0) && bands[i].edge == b.edge; i-- {
		if known := &bands[i]; known.from == b.from && known.to == b.to && known.low == b.low && known.high == b.high {
			known.cost += b.cost
			return bands
		}
	}
	return append(bands, b)
}

// scales holds one scale for each list of channels.
type scales struct {
	known map[string]*scale
	// seen saves reading a list again for each edge.
	seen      map[lists.Identity[int]]*scale
	key       []byte
	rankCells int
}

func newScales() *scales {
	return &scales{known: map[string]*scale{}, seen: map[lists.Identity[int]]*scale{}}
}

func (s *scales) of(channels []int) *scale {
	identity := lists.IdentityOf(channels)
	if s.seen[identity] == nil {
		s.seen[identity] = s.byContent(channels)
	}
	return s.seen[identity]
}

func (s *scales) byContent(channels []int) *scale {
	s.key = s.key[:0]
	for _, f := range channels {
		s.key = binary.LittleEndian.AppendUint32(s.key, uint32(f))
	}
	if known := s.known[string(s.key)]; known != nil {
		return known
	}
	made := &scale{channels: channels}
	for first, end := 0, 1; first < len(channels); end++ {
		if end == len(channels) || channels[end] < channels[end-1] {
			made.runs = append(made.runs, s.newRun(first, channels[first:end]))
			first = end
		}
	}
	s.known[string(s.key)] = made
	return made
}

func (s *scales) newRun(first int, channels []int) run {
	r := run{first: int32(first), channels: channels, lowest: int64(channels[0])}
	if span := channels[len(channels)-1] - channels[0] + 2; span <= 64*len(channels) && s.rankCells+span <= maxRankCells {
		s.rankCells += span
		r.ranks = make([]int32, span)
		for i := range r.ranks {
			r.ranks[i] = r.search(r.lowest + int64(i))
		}
	}
	return r
}
