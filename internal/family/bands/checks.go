package bands

import (
	"fmt"
	"math"
	"slices"

	"github.com/matprobe/matprobe/internal/core"
	"github.com/matprobe/matprobe/internal/inspect"
	"github.com/matprobe/matprobe/internal/kernel/vec"
)

const (
	// tolerance is the relative asymmetry or negativity that passes for rounding, that of float32 included.
	tolerance = 1e-5
	// rounding is the least negative eigenvalue, relative to the size of A, that counts.
	rounding = 1e-9
)

// checkSymmetry compares u₁·v₂ with u₂·v₁.
func checkSymmetry(env *vec.Env, p, q pair) error {
	if inspect.Asymmetry(env, inspect.Pair{U: p.u, V: p.v}, inspect.Pair{U: q.u, V: q.v}) > 20*tolerance {
		return fmt.Errorf("%w: bands needs a symmetric operator; the family probe takes any", core.ErrUnsuited)
	}
	return nil
}

// checkSign reports a pair with u·v < 0, which proves that A is not positive.
func checkSign(env *vec.Env, p pair) error {
	if uv, uu := env.Dot2(p.u, p.v, p.u); uv < -tolerance*uu {
		return fmt.Errorf("%w: bands needs a positive operator, but x·Ax < 0 for a probe", core.ErrUnsuited)
	}
	return nil
}

// challenge spends a product on a probe that is suspected of u·v < 0, unless it is zero.
func (p *prober) challenge(suspect pair) error {
	if p.MaxAbs(suspect.u) == 0 {
		return nil
	}
	if err := p.respond(suspect); err != nil {
		return err
	}
	if xy, xx := p.Dot2(p.x, p.y, p.x); xy > -rounding*xx {
		return nil // Whitening has amplified the noise in what A does not see.
	}
	return checkSign(p.Env, suspect)
}

// opposed reports whether a response points away from its probe.
func opposed(uu, uv, vv float64) bool { return uv < 0 && uv*uv > 0.5*uu*vv }

// checkWaves challenges A with the waves that it seems to reverse.
func (p *prober) checkWaves(pairs []pair, spare pair) error {
	p.Zero(spare.u)
	uu, uv, vv := p.bin(p.moments(pairs, pair.uu)), p.bin(p.moments(pairs, pair.uv)), p.bin(p.moments(pairs, pair.vv))
	reversed := make([]float64, len(p.orbits))
	for i, o := range p.orbits {
		if opposed(uu.at(o.octave), uv.at(o.octave), vv.at(o.octave)) {
			reversed[i] = 1
		}
	}
	p.spread(p.Env, spare.u, reversed)
	p.Mul(spare.u, spare.u, pairs[0].u)
	return p.challenge(spare)
}

// checkPlaces challenges A with the part of a probe in the places and bands where it seems to be negative.
func (p *prober) checkPlaces(bands []*band, probe []float64, spare pair) error {
	p.Zero(spare.u)
	for _, b := range bands {
		if !slices.ContainsFunc(b.uv, math.Signbit) {
			continue
		}
		w := b.Work.Get()
		b.analyse(p.Env, w, probe)
		for i := range w.Field {
			if !opposed(b.uu[i], b.uv[i], b.vv[i]) {
				w.Field[i] = 0
			}
		}
		b.synthesise(p.Env, spare.u, w)
		b.Work.Put(w)
	}
	return p.challenge(spare)
}
