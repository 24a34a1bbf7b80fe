package inspect

import (
	"math"
	"slices"

	"github.com/matprobe/matprobe/internal/core"
	"github.com/matprobe/matprobe/internal/kernel/vec"
)

// A Pair is a probe U and its response V = AU. Neither may be changed.
type Pair struct{ U, V []float64 }

// An Impulse is the response V to a 1 in one cell, which is a column of A.
type Impulse struct {
	Cell int
	V    []float64
}

// A record keeps the products that diagnose an operator, so that they serve its fit too.
type record struct {
	white   []Pair // of signs
	pairs   []Pair // those and the coloured ones, in order
	impulse *Impulse
	// asymmetry is the most that the products show, as in [core.Asymmetry].
	asymmetry float64
}

// firstSigns keeps the probes apart from other noise, such as a right-hand side.
const firstSigns = 1 << 33

// Noise returns white probe number k, which has random signs. It takes each product only once.
func (s *Subject) Noise(k int) (Pair, error) {
	for r := s.record; len(r.white) <= k; {
		u := vec.New(s.N)
		s.Signs(u, len(r.white))
		p, err := s.Respond(u)
		if err != nil {
			return p, err
		}
		r.white = append(r.white, p)
	}
	return s.record.white[k], nil
}

// fewSigns is the length below which two probes of signs alone might agree, and hide an asymmetry.
const fewSigns = 64

// Signs sets u to noise of one size, by the subject's seed.
func (s *Subject) Signs(u []float64, stream int) {
	s.Rademacher(u, s.Seed, firstSigns+uint64(stream))
	s.Unsettle(u, s.Seed, ^uint64(stream))
}

// Unsettle adds a little Gaussian noise to a probe of signs, if the operator is so small that it needs that.
func (s *Subject) Unsettle(u []float64, seed, stream uint64) {
	if s.Total(s.N) < fewSigns {
		blur := vec.New(len(u))
		s.Gaussian(blur, seed, stream)
		s.AddScaled(u, 0.2, blur)
	}
}

// Respond multiplies a probe that fills the grid, and keeps it with its response.
func (s *Subject) Respond(u []float64) (Pair, error) {
	p := Pair{u, vec.New(s.N)}
	err := s.Probe(p.V, p.U)
	if err == nil {
		s.Remember(p)
	}
	return p, err
}

// Remember keeps a probe that fills the grid, and what it shows of the symmetry.
func (s *Subject) Remember(p Pair) {
	r := s.record
	if len(r.pairs) > 0 {
		r.note(Asymmetry(s.Env, r.pairs[0], p))
	} else if r.impulse != nil { // one row against its column
		r.note(math.Abs(p.V[r.impulse.Cell]-s.Dot(p.U, r.impulse.V)) / s.rms(p.V) * s.rms(p.U))
	}
	r.pairs = append(r.pairs, p)
}

// Gain returns the size of a response over that of its probe, with the sign of their inner product.
// The error matches [core.ErrUnsuited] if that or its inverse is out of range.
func (s *Subject) Gain(p Pair) (float64, error) {
	gain := math.Copysign(s.Norm(p.V)/s.Norm(p.U), s.Dot(p.U, p.V))
	if !vec.IsFinite(gain) || !vec.IsFinite(1/gain) {
		return 0, core.Unsuited("it maps the probe to zero")
	}
	return gain, nil
}

func (s *Subject) rms(x []float64) float64 { return s.Norm(x) / math.Sqrt(float64(s.Total(len(x)))) }

func (r *record) note(asymmetry float64) {
	if asymmetry > r.asymmetry { // not NaN, as from a response of zeros
		r.asymmetry = asymmetry
	}
}

// Asymmetry returns |u₁·v₂ − u₂·v₁| over the usual size of those terms.
func Asymmetry(env *vec.Env, p, q Pair) float64 {
	pu, qu := env.Norm(p.U), env.Norm(q.U)
	gain := max(env.Norm(p.V)/pu, env.Norm(q.V)/qu)
	return math.Abs(env.Dot(p.U, q.V)/pu/qu-env.Dot(q.U, p.V)/pu/qu) / gain * math.Sqrt(float64(env.Total(len(p.U))))
}

// Lopsided reports whether the products so far prove that the operator is not symmetric.
func (s *Subject) Lopsided() bool { return s.record.asymmetry > localTolerance }

// KnownAsymmetry returns the asymmetry that the products show, if they are enough to tell.
func (s *Subject) KnownAsymmetry() (asymmetry float64, known bool) {
	return s.record.asymmetry, len(s.record.pairs) > 1 || s.Lopsided()
}

// Pairs returns the probes so far that fill the grid.
func (s *Subject) Pairs() []Pair { return slices.Clip(s.record.pairs) }

// White returns those of [Subject.Noise] so far.
func (s *Subject) White() []Pair { return slices.Clip(s.record.white) }

// Impulse returns the response that showed the operator to have no small stencil, or nil.
func (s *Subject) Impulse() *Impulse { return s.record.impulse }
