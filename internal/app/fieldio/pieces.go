package fieldio

import (
	"iter"

	"github.com/matprobe/matprobe/internal/kernel/peers"
)

// A request asks a process for some of its values. One for none dismisses it.
type request struct{ first, step, count int }

// pieces yields the cells first, first+step and so on of the whole array, some at a time.
// If processes share it, this is for rank 0, while the others [Field.serve].
func (f Field) pieces(first, step int) iter.Seq[[]float64] {
	return func(yield func([]float64) bool) {
		cells, g := f.cells(), f.Layout.Peers
		buffer := make([]float64, min(chunk, (cells-1)/step+1))
		for cell := first; cell < cells; {
			owner := 0
			if g != nil {
				owner = f.Layout.Owner(cell % f.Layout.Total(0))
			}
			theirs := partOf(f.Layout, owner, cells)
			r := request{theirs.before(cell), step, min(len(buffer), (theirs.hi-cell%theirs.period-1)/step+1)}
			if owner == 0 {
				f.answer(buffer, r)
			} else {
				g.Exchange([]peers.Message{peers.With(owner, []request{r})}, []peers.Message{peers.With(owner, buffer[:r.count])})
			}
			if cell += r.count * step; !yield(buffer[:r.count]) {
				return
			}
		}
	}
}

func (f Field) answer(dst []float64, r request) {
	for k := range r.count {
		dst[k] = f.Values[r.first+k*r.step]
	}
}

// serve sends rank 0 what it asks for, until [Field.dismiss].
func (f Field) serve() {
	asked, buffer := make([]request, 1), make([]float64, chunk)
	for {
		if f.Layout.Peers.Exchange(nil, []peers.Message{peers.With(0, asked)}); asked[0].count == 0 {
			return
		}
		f.answer(buffer, asked[0])
		f.Layout.Peers.Exchange([]peers.Message{peers.With(0, buffer[:asked[0].count])}, nil)
	}
}

func (f Field) dismiss() {
	for rank := 1; rank < f.Layout.Peers.Size(); rank++ {
		f.Layout.Peers.Exchange([]peers.Message{peers.With(rank, []request{{}})}, nil)
	}
}
