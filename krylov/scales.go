package krylov

import (
	"cmp"
	"math"

	"github.com/matprobe/matprobe/internal/core"
	"github.com/matprobe/matprobe/internal/kernel/peers"
	"github.com/matprobe/matprobe/internal/kernel/vec"
)

// scales are the sizes of the rows of A.
type scales struct {
	solve *solve
	// weights are the least scale over that of each row, and 0 for an empty row.
	weights []float64
	least   float64
	room    []float64
	size    float64 // of the weighted b
}

func (s *solve) newScales() *scales {
	return &scales{solve: s, weights: s.Borrow(s.n), room: s.Borrow(s.n)}
}

// dominance is the ratio of the diagonal to the rest of a row from which that all but fixes a value.
const dominance = 10

// roughness bounds the error of a residual whose scales come from few probes.
const roughness = 1e3

// learn reads the scales off the entries of A, or else off products with noise. It returns the residual that they allow.
func (c *scales) learn() (allowed float64, err error) {
	s := c.solve
	if k, ok := core.Ask[core.RowSizer](s.a); ok {
		return c.read(k), nil
	}
	// Two probes are enough to clear most solves, but their scales are too rough to work with.
	p := &probedRows{env: s.Env, uu: vec.New(s.n), uv: vec.New(s.n), v: vec.New(s.n)}
	for _, count := range []int{2, 2, 12} {
		if err := p.probe(s.apply, count); err != nil {
			return 0, err
		}
		if allowed = c.read(p); c.residual() <= max(fixingLenience*s.settings.Tolerance, allowed/roughness) {
			break
		}
	}
	return allowed, nil
}

func (c *scales) read(k core.RowSizer) (allowed float64) {
	s := c.solve
	s.Affine(c.room, 1, s.b.values, s.b.offset)
	type totals struct{ least, fixing float64 }
	t := core.ReduceRows(s.Env, k, s.n, func(rows core.RowSizes, lo int) totals {
		t := totals{least: math.Inf(1)}
		for i, d := range rows.Diagonal {
			scale, b := max(math.Abs(d), rows.Size[i]), c.room[lo+i]
			if c.weights[lo+i] = scale; scale > 0 && scale < t.least {
				t.least = scale
			}
			if scale > dominance*rows.Size[i] {
				t.fixing += b * b
			}
		}
		return t
	}, func(a, b totals) totals { return totals{min(a.least, b.least), a.fixing + b.fixing} })
	t = totals{s.Peers.Least(t.least), peers.Total(s.Peers, t.fixing)}
	c.least = t.least
	s.Range(s.n, func(lo, hi int) {
		for i := lo; i < hi; i++ {
			if c.weights[i] > 0 {
				c.weights[i] = t.least / c.weights[i]
			}
		}
	})
	s.Mul(c.room, c.room, c.weights)
	if c.size = s.Norm(c.room); t.fixing > s.b.norm*s.b.norm/2 || s.form.Reduction != nil {
		return fixingLenience * s.settings.Tolerance
	} else if s.result.Method.symmetric() || traitsOf(s.a).Symmetric {
		return mediumLenience * s.settings.Tolerance
	}
	return lenience * s.settings.Tolerance
}

// residual returns ‖r/scale‖ over ‖b/scale‖.
func (c *scales) residual() float64 {
	if c.size == 0 {
		return 0
	}
	c.solve.Mul(c.room, c.solve.r, c.weights)
	return c.solve.Norm(c.room) / c.size
}

// probedRows estimates the size of each row from its responses v to noise u: the diagonal is the
// part of v that follows u.
type probedRows struct {
	env       *vec.Env
	uu, uv, v []float64 // Σ u², Σ uv and √Σ v²
	probes    int
	floor     float64 // below which a row is only the rounding error of the others
}

func (p *probedRows) probe(apply linearMap, count int) error {
	u, v := p.env.Borrow(len(p.v)), p.env.Borrow(len(p.v))
	defer p.env.Return(u, v)
	for range count {
		p.env.Gaussian(u, shadowSeed, ^uint64(p.probes))
		if err := cmp.Or(p.env.Ended(), apply(v, u), core.Finite(p.env, productName, v, nil)); err != nil {
			return err
		}
		p.probes++
		p.env.MulAdd(p.uu, u, u)
		p.env.MulAdd(p.uv, u, v)
		p.env.Range(len(v), func(lo, hi int) {
			for i := lo; i < hi; i++ {
				p.v[i] = math.Hypot(p.v[i], v[i])
			}
		})
	}
	p.floor = 0
	p.floor = 1e-13 * core.ReduceRows(p.env, p, len(v), func(rows core.RowSizes, _ int) (largest float64) {
		for i, size := range rows.Size {
			if dominance*size > math.Abs(rows.Diagonal[i]) {
				largest = max(largest, size)
			}
		}
		return largest
	}, math.Max)
	p.floor = p.env.Peers.Greatest(p.floor)
	return nil
}

// SizeRows gives the 2-norm of the rest of each row for its size, and leaves the sums alone.
func (p *probedRows) SizeRows(dst core.RowSizes, lo int) {
	for k := range dst.Size {
		u, v := math.Sqrt(p.uu[lo+k]), p.v[lo+k]
		cosine := p.uv[lo+k] / u / v
		d, size := cosine*v/u, v*math.Sqrt(max(0, 1-cosine*cosine)/float64(p.probes))
		if v == 0 || v < p.floor && dominance*size > math.Abs(d) {
			d, size = 0, 0
		}
		dst.Diagonal[k], dst.Size[k] = d, size
	}
}
