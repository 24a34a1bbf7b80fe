package inspect

import (
	"fmt"
	"math"
	"slices"

	"github.com/matprobe/matprobe/internal/kernel/fft"
	"github.com/matprobe/matprobe/internal/kernel/peers"
	"github.com/matprobe/matprobe/internal/mesh"
)

// Bases returns the transform along each axis for an operator with no stencil. Between walls that is
// the walls' own if A roughens noise. If it smooths, as a blur or a kernel does, the
// cosines are better whatever lies outside.
func (s *Subject) Bases() ([]fft.Kind, error) {
	bases := s.Mesh.Bases()
	if !s.Mesh.Grounded() {
		return bases, nil
	}
	p, err := s.Noise(0)
	if err != nil {
		return nil, err
	}
	smooths := s.Smooths(p)
	for a, kind := range bases {
		if kind != fft.Periodic && smooths || kind.OnNodes() {
			bases[a] = fft.Cosine
		}
	}
	return bases, nil
}

// Smooths reports whether a response is smoother than its probe, as for an operator of negative order.
func (s *Subject) Smooths(p Pair) bool { return s.roughness(p.V) < s.roughness(p.U) }

// roughness returns the size of the differences between neighbours, over that of the field.
func (s *Subject) roughness(x []float64) (total float64) {
	differences := s.Borrow(len(x))
	defer s.Return(differences)
	for _, axis := range s.Mesh.Axes {
		d := differences[:max(0, min(len(x), s.Total(len(x))-s.Offset()-axis.Stride))]
		if s.Peers == nil {
			s.Copy(d, x[axis.Stride:])
		} else {
			s.Fetch(d, x, func(rank int) []peers.Span {
				return []peers.Span{{Lo: s.Starts[rank] + axis.Stride, Hi: min(s.Starts[rank+1]+axis.Stride, s.Total(0))}}
			})
		}
		s.AddScaled(d, -1, x[:len(d)])
		total = math.Hypot(total, s.Norm(d))
	}
	return total / s.Norm(x)
}

// FindSeams gives walls to each periodic axis around which a smooth response to noise jumps.
func (s *Subject) FindSeams(p Pair) {
	unit := 1 / s.rms(p.V)
	for a, axis := range s.Mesh.Axes {
		if !axis.Wraps() || axis.Cells < 4 {
			continue
		}
		var across, beside float64
		step := func(i, j int) float64 {
			d := unit * (p.V[i] - p.V[j])
			return d * d
		}
		s.Mesh.EachLine(a, func(first, last, stride int) {
			across, beside = across+step(first, last), beside+step(first, first+stride)/2+step(last, last-stride)/2
		})
		if lines := float64(s.N / axis.Cells); across > (3+60/lines)*beside {
			s.Mesh = s.Mesh.WithEnds(a, mesh.Neumann, mesh.Neumann)
			s.Notes = append(slices.Clip(s.Notes), fmt.Sprintf("it does not wrap around axis %d", a))
		}
	}
}

// Convolves reports whether the response to noise is its convolution with that to the impulse.
func (s *Subject) Convolves(p Pair) bool {
	impulse := s.record.impulse
	if impulse == nil || !s.Mesh.Periodic() {
		return false
	}
	const samples = 8
	size, moved := s.rms(p.V), s.Borrow(s.N)
	defer s.Return(moved)
	for k := range samples {
		// Row i is the impulse's column, reflected and moved.
		i := int(float64(s.N) * math.Mod(0.1+float64(k)*math.Phi, 1))
		s.reflect(moved, impulse.V, i, impulse.Cell)
		if math.Abs(s.Dot(moved, p.U)-p.V[i]) > 1e-11*size {
			return false
		}
	}
	return true
}

// reflect sets dst(y) = x(i + j − y) on the periodic mesh.
func (s *Subject) reflect(dst, x []float64, i, j int) {
	axes := s.Mesh.Axes
	last := axes[len(axes)-1].Cells
	for row := 0; row < len(dst); row += last {
		from := 0
		for _, a := range axes[:len(axes)-1] {
			from += (i/a.Stride%a.Cells + j/a.Stride%a.Cells + a.Cells - row/a.Stride%a.Cells) % a.Cells * a.Stride
		}
		line, turn := dst[row:][:last], (i%last+j%last+1)%last
		copy(line[copy(line, x[from+turn:from+last]):], x[from:])
		slices.Reverse(line)
	}
}

// Isolated returns the share of the rows that two products show to hold only a diagonal, as under a mask.
func (s *Subject) Isolated(p, q Pair) float64 {
	unit, rounding := 1/s.rms(p.V), s.Peers.Least(roundingOf(p.V, q.V))
	return s.SumRange(s.N, func(lo, hi int) (count float64) {
		for i := lo; i < hi; i++ {
			if a, b := unit*p.V[i]*q.U[i], unit*q.V[i]*p.U[i]; math.Abs(a-b) <= rounding*math.Abs(a) {
				count++
			}
		}
		return count
	}) / float64(s.Total(s.N))
}

// roundingOf returns the relative error that responses may have, which is more if they have passed through float32.
func roundingOf(responses ...[]float64) float64 {
	for _, v := range responses {
		if slices.ContainsFunc(v, func(x float64) bool { return float64(float32(x)) != x }) {
			return 1e-12
		}
	}
	return 1e-6
}

// Rank returns (tr A)²/‖A‖² in Frobenius's norm, from a white probe. It is about the number of
// eigenvalues that are comparable to the largest.
func (s *Subject) Rank(p Pair) float64 { return math.Pow(s.Dot(p.U, p.V)/s.Norm(p.V)/s.rms(p.U), 2) }

// Scales returns how much the diagonal weighs in two white probes, from 0 to 1, and how widely the rows' sizes differ.
func (s *Subject) Scales(p, q Pair) (weight, spread float64) {
	unit := 1 / s.rms(p.V)
	var both, total float64
	sizes := make([]float64, 0, s.N)
	for i, v := range p.V {
		a, b := unit*v*p.U[i], unit*q.V[i]*q.U[i]
		if size := a*a + b*b; size > 0 { // Each row counts alike.
			if sizes = append(sizes, math.Sqrt(size)); a != b { // An isolated row tells nothing of the others.
				both, total = both+2*a*b/size, total+1
			}
		}
	}
	if len(sizes) == 0 {
		return 0, 1
	} else if total == 0 {
		both, total = 1, 1
	}
	slices.Sort(sizes)
	// A few huge rows, as of a penalty, matter less than many.
	return math.Abs(both) / total, max(sizes[len(sizes)*19/20]/sizes[len(sizes)/20], sizes[len(sizes)-1]/sizes[len(sizes)/2]/10)
}
