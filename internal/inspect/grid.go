package inspect

import (
	"math"
	"math/bits"
	"math/rand/v2"
	"slices"
	"sync/atomic"

	"github.com/matprobe/matprobe/internal/kernel/par"
	"github.com/matprobe/matprobe/internal/kernel/simd"
	"github.com/matprobe/matprobe/internal/kernel/vec"
	"github.com/matprobe/matprobe/internal/mesh"
	"github.com/matprobe/matprobe/internal/stencil"
)

// Compressed is a square matrix in compressed rows whose pointers are valid. Its columns
// may be unsorted, repeated or out of range.
type Compressed[I int | int32] struct {
	Start   []int
	Columns []I
	Values  []float64
}

// A link is the place of an entry.
type link struct{ row, column int }

// sampledRows returns the first and last of n rows, and some between.
func sampledRows(n int) (list []int) {
	const rows, ends = 768, 16
	rng := rand.NewPCG(1, 1)
	for k := range min(n, rows) {
		switch {
		case n <= rows || k < ends:
			list = append(list, k)
		case k < 2*ends:
			list = append(list, n-1-(k-ends))
		default:
			list = append(list, int(rng.Uint64()%uint64(n)))
		}
	}
	return list
}

// sample returns the places of some entries.
func (c Compressed[I]) sample() []link {
	const longest = 128
	links := make([]link, 0, min(len(c.Values), 1<<13))
	for _, i := range sampledRows(len(c.Start) - 1) {
		for at := c.Start[i]; at < min(c.Start[i+1], c.Start[i]+longest); at++ {
			if c.Values[at] != 0 {
				links = append(links, link{i, int(c.Columns[at])})
			}
		}
	}
	return links
}

// fitsShape reports whether some rows of a kernel are those of a stencil of radius 1 on a mesh.
func fitsShape(k stencil.Kernel, m *mesh.Mesh) bool {
	var links []link
	for _, i := range sampledRows(m.Size) {
		stencil.EachEntry(k, i, func(i, j int, _ float64) { links = append(links, link{i, j}) })
	}
	shape := [3]int{1, 1, 1}
	copy(shape[3-len(m.Shape):], m.Shape)
	_, fits := patternOn(shape, links, 27)
	return fits
}

// A pattern is a set of offsets of up to one cell along each of three axes.
type pattern uint32

const fullBox pattern = 1<<27 - 1

func bitOf(o [3]int) pattern { return 1 << (9*o[0] + 3*o[1] + o[2] + 13) }

// patternOn returns the offsets of some entries on a periodic grid, unless one reaches too far or there are more than the most.
func patternOn(shape [3]int, links []link, most int) (p pattern, ok bool) {
	for _, l := range links {
		var o [3]int
		for axis, n := range slices.Backward(shape[:]) {
			step := ((l.column-l.row)%n + n) % n
			if step > 1 && step < n-1 {
				return 0, false
			} else if o[axis] = step; step > 1 {
				o[axis] = -1
			}
			l.row, l.column = l.row/n, l.column/n
		}
		if p |= bitOf(o); bits.OnesCount32(uint32(p)) > most {
			return 0, false
		}
	}
	return p, true
}

// offsets lists the centre, the rest of the star, and the offsets of p with their opposites.
func (p pattern) offsets(shape [3]int) [][3]int {
	list := [][3]int{{}}
	for code := range 27 {
		o, back := [3]int{code/9 - 1, code/3%3 - 1, code%3 - 1}, [3]int{}
		exists := o != [3]int{}
		for axis, n := range shape {
			lo, hi := window(n, 1)
			if exists, back[axis] = exists && lo <= o[axis] && o[axis] <= hi, -o[axis]; n == 2 {
				back[axis] = o[axis]
			}
		}
		if exists && (!isDiagonal(o[:]) || p&(bitOf(o)|bitOf(back)) != 0) {
			list = append(list, o)
		}
	}
	return list
}

func isStar(offsets [][3]int) bool {
	return !slices.ContainsFunc(offsets, func(o [3]int) bool { return isDiagonal(o[:]) })
}

// guessShape returns the grid, after leading axes of one cell, on which some entries make the smallest stencil.
func guessShape(n int, links []link) (best [3]int, p pattern, ok bool) {
	var divisors []int
	for d := 1; d*d <= n; d++ {
		if n%d == 0 {
			divisors = append(divisors, d, n/d)
		}
	}
	least := math.MaxInt
	for _, depth := range divisors { // 1 comes first, so a plane bounds the search among boxes
		for _, width := range divisors {
			shape := [3]int{depth, n / depth / width, width}
			if n/depth%width != 0 || width == 1 || shape[1] == 1 && depth > 1 {
				continue
			}
			found, fits := patternOn(shape, links, least-1)
			if !fits {
				continue
			}
			// Any narrow band is a box stencil on a thin grid.
			if offsets := found.offsets(shape); len(offsets) < least && (width > 3 || isStar(offsets)) {
				best, p, least = shape, found, len(offsets)
			}
		}
	}
	return best, p, least < math.MaxInt
}

// recognise returns a matrix as a stencil of radius 1 on the grid that its pattern shows.
// The result is nil if there is no such grid, or if an entry is not valid.
func (c Compressed[I]) recognise(env *vec.Env) *stencil.Points {
	shape, p, ok := guessShape(len(c.Start)-1, c.sample())
	if !ok {
		return nil
	}
	points := &stencil.Points{Dims: 3 - slices.IndexFunc(shape[:], func(n int) bool { return n > 1 }), N: shape, Offsets: p.offsets(shape)}
	if c.fill(env, points) {
		return points
	}
	if box := fullBox.offsets(shape); len(box) > len(points.Offsets) { // the sample may have missed some
		if points.Offsets = box; c.fill(env, points) {
			return points
		}
	}
	return nil
}

// fill sets the fields of a stencil in one pass, and reports whether it holds every entry, all finite.
func (c Compressed[I]) fill(env *vec.Env, p *stencil.Points) bool {
	p.Fields = make([][]float64, len(p.Offsets))
	for k := range p.Fields {
		p.Fields[k] = env.Borrow(p.Size())
	}
	var failed atomic.Bool
	env.For(par.Count(p.Size(), fillRows), len(c.Values), func(task int) {
		if !failed.Load() && !c.fillRange(p, task*fillRows, min(p.Size(), (task+1)*fillRows)) {
			failed.Store(true)
		}
	})
	if failed.Load() {
		env.Return(p.Fields...)
	}
	return !failed.Load()
}

// fillRows is few enough for their part of each field to stay in the cache.
const fillRows = 2048

func (c Compressed[I]) fillRange(p *stencil.Points, lo, hi int) bool {
	for _, field := range p.Fields {
		clear(field[lo:hi])
	}
	var room [27]slot
	for i, width := lo, p.N[2]; i < hi; {
		// The cells inside a line have their neighbours at the same distances.
		end := i + 1
		if at := i % width; at > 0 && at < width-1 {
			end = min(hi, i-at+width-1)
		}
		if !c.fillRun(slotsOf(room[:0], p, i), i, end) {
			return false
		}
		i = end
	}
	return !slices.ContainsFunc(p.Fields, func(field []float64) bool { return !vec.IsFinite(simd.Sum(field[lo:hi])) })
}

// A slot is where an entry goes that lies some distance from the diagonal.
type slot struct {
	distance int
	field    []float64
}

// slotsOf appends those of cell i, by rising distance.
func slotsOf(slots []slot, p *stencil.Points, i int) []slot {
	cell := [3]int{i / p.N[2] / p.N[1], i / p.N[2] % p.N[1], i % p.N[2]}
	for k, o := range p.Offsets {
		j := 0
		for axis, n := range p.N {
			at := cell[axis] + o[axis]
			if at < 0 || at == n {
				at = (at + n) % n
			}
			j = j*n + at
		}
		slots = append(slots, slot{j - i, p.Fields[k]})
		for m := k; m > 0 && slots[m].distance < slots[m-1].distance; m-- {
			slots[m], slots[m-1] = slots[m-1], slots[m]
		}
	}
	return slots
}

// fillRun looks for each entry's slot from the last one on, and so finds it at once in a sorted row.
func (c Compressed[I]) fillRun(slots []slot, lo, hi int) bool {
	for i := lo; i < hi; i++ {
		columns, next := c.Columns[c.Start[i]:c.Start[i+1]], 0
		values := c.Values[c.Start[i]:][:len(columns)]
		for m, j := range columns {
			if next >= len(slots) || slots[next].distance != int(j)-i {
				if next = slices.IndexFunc(slots, func(s slot) bool { return s.distance == int(j)-i }); next < 0 {
					if next = 0; values[m] == 0 && j >= 0 && int(j) < len(c.Start)-1 {
						continue
					}
					return false
				}
			}
			slots[next].field[i] += values[m]
			next++
		}
	}
	return true
}
