package meansymbol

import (
	"cmp"
	"math"
	"slices"

	"github.com/matprobe/matprobe/internal/inspect"
	"github.com/matprobe/matprobe/internal/kernel/simd"
)

// A kernel is the mean response of each component to an impulse in each, over a box of offsets.
type kernel struct {
	m       int
	lo, hi  [3]int
	entries [][]float64 // by the pair of components, and the offset in C order
	columns int         // the number of cells in the mean
	singles []sample    // those behind it, if each has one site
}

// each visits the offsets, and the cell that each leads to from a site of a grid that wraps around.
func (k *kernel) each(n, site [3]int, visit func(at, cell int)) {
	at := 0
	for i := k.lo[0]; i <= k.hi[0]; i++ {
		for j := k.lo[1]; j <= k.hi[1]; j++ {
			row := ((site[0]+i+n[0])%n[0]*n[1] + (site[1]+j+n[1])%n[1]) * n[2]
			for l := k.lo[2]; l <= k.hi[2]; l++ {
				visit(at, row+(site[2]+l+n[2])%n[2])
				at++
			}
		}
	}
}

func (k *kernel) len() int {
	return (k.hi[0] - k.lo[0] + 1) * (k.hi[1] - k.lo[1] + 1) * (k.hi[2] - k.lo[2] + 1)
}

// read sets the entries to the responses around one site.
func (k *kernel) read(p prober, entries [][]float64, t sample, site [3]int) {
	for row := range k.m {
		start, stride := p.Components.Place(row, p.N)
		k.each(p.n, site, func(at, cell int) {
			for column, v := range t.responses {
				entries[row*k.m+column][at] = v[start+stride*cell]
			}
		})
	}
}

func (k *kernel) newEntries() (entries [][]float64) {
	for range k.m * k.m {
		entries = append(entries, make([]float64, k.len()))
	}
	return entries
}

// skew returns how far a kernel is from its own transpose, from 0 to 2.
func (k *kernel) skew(entries [][]float64) float64 {
	var odd, whole, unit float64
	for _, values := range entries {
		unit = max(unit, simd.MaxAbs(values))
	}
	var n [3]int
	for axis := range n {
		n[axis] = k.hi[axis] - k.lo[axis] + 1
	}
	// The box wraps around if it spans an even axis.
	opposite := func(axis, i int) int { return (n[axis] - 2*k.lo[axis] - i) % n[axis] }
	for entry, values := range entries {
		transposed := entries[entry%k.m*k.m+entry/k.m]
		for at, v := range values {
			w := transposed[(opposite(0, at/n[2]/n[1])*n[1]+opposite(1, at/n[2]%n[1]))*n[2]+opposite(2, at%n[2])]
			v, w = v/unit, w/unit
			odd, whole = odd+(v-w)*(v-w), whole+v*v
		}
	}
	if !(whole > 0) {
		return 2 // a void
	}
	return math.Sqrt(odd / whole)
}

// average takes the mean over the half of the sites that are least skew. At the others the
// medium changes fast, and a mean over too few of them could make a definite symbol indefinite.
func (k *kernel) average(p prober, samples []sample) *kernel {
	const mostSites = 1 << 12
	type column struct {
		sample sample
		site   [3]int
		skew   float64
	}
	var columns []column
	entries := k.newEntries()
	for _, t := range samples {
		// A stride near the golden section does not fall in step with the rows.
		for i := range min(len(t.sites), mostSites) {
			if len(t.sites) > mostSites {
				i = int(float64(len(t.sites)) * math.Mod(float64(i)*math.Phi, 1))
			}
			p.Poll()
			k.read(p, entries, t, t.sites[i])
			columns = append(columns, column{t, t.sites[i], k.skew(entries)})
		}
	}
	slices.SortStableFunc(columns, func(a, b column) int { return cmp.Compare(a.skew, b.skew) })
	// If even the least is skew, so is the operator, and no site is better than another.
	if limit := max(columns[(len(columns)-1)/2].skew, 1e-9); columns[0].skew <= limit/4 {
		columns = slices.DeleteFunc(columns, func(c column) bool { return c.skew > limit })
	}
	k.entries, k.columns = k.newEntries(), len(columns)
	for _, c := range columns {
		k.read(p, entries, c.sample, c.site)
		for i, values := range entries {
			simd.Combine(k.entries[i], 1/float64(len(columns)), values, 1, k.entries[i])
		}
	}
	return k
}

// symmetric tells whether the operator is. The centre of the mean kernel, which is a block of A's diagonal, may show that it is not.
func (k *kernel) symmetric(s *inspect.Subject) (bool, error) {
	centre := (-k.lo[0]*(k.hi[1]-k.lo[1]+1)-k.lo[1])*(k.hi[2]-k.lo[2]+1) - k.lo[2]
	at := func(i, j int) float64 { return k.entries[i*k.m+j][centre] }
	for i := range k.m {
		for j := range i {
			if math.Abs(at(i, j)-at(j, i)) > 1e-5*(math.Abs(at(i, i))+math.Abs(at(j, j))+math.Abs(at(i, j))) {
				return false, nil
			}
		}
	}
	return s.Symmetric()
}
