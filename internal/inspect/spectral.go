package inspect

import (
	"math"
	"slices"

	"github.com/matprobe/matprobe/internal/core"
	"github.com/matprobe/matprobe/internal/kernel/vec"
	"github.com/matprobe/matprobe/internal/spectral"
	"github.com/matprobe/matprobe/internal/stencil"
)

// maxSpectralMisfit is how far an operator may be from the spectral model of it.
const maxSpectralMisfit = 0.3

// minSecondOrder is the least part of the symbol that the derivatives must make up.
const minSecondOrder = 1e-6

// ErrNotLocal means that an operator has no small stencil, nor is spectral. It matches [core.ErrUnsuited].
var ErrNotLocal = core.Unsuited("it has neither a small stencil nor spectral second derivatives")

// closeMisfit is where a second reading of α is not worth its products.
const closeMisfit = 0.01

// A reading is a model ±(−∇·(α∇u) + σu) of an operator.
type reading struct {
	alpha, shift []float64
	sign, misfit float64
	squared      float64 // the ‖k‖² at which α is weighed against σ
}

// secondOrder reports whether the response to the impulse may be that of a second derivative: whether
// its symbol grows about as ‖k‖² along the longest axis. That spares other operators the plane waves.
func (s *Subject) secondOrder() bool {
	impulse, axis := s.record.impulse, s.Mesh.Axes[slices.Index(s.Mesh.Shape, slices.Max(s.Mesh.Shape))]
	if impulse == nil || axis.Cells < 16 {
		return true
	}
	var symbol, k2 [3]float64
	at := impulse.Cell / axis.Stride % axis.Cells
	for i := range symbol {
		k := 2 * math.Pi * float64(i*axis.Cells/6) / float64(axis.Cells)
		for j := range axis.Cells {
			symbol[i] += impulse.V[impulse.Cell+(j-at)*axis.Stride] * math.Cos(k*float64(j-at))
		}
		k2[i] = k * k
	}
	order := 2 * math.Log((symbol[2]-symbol[0])/(symbol[1]-symbol[0])) / math.Log(k2[2]/k2[1])
	// A rough medium distorts that, but leaves a tail of both signs that falls off more slowly than 1/j².
	var least, most float64
	for j := 4; j <= axis.Cells/2; j++ {
		tail := impulse.V[impulse.Cell+((at+j)%axis.Cells-at)*axis.Stride] * float64(j*j) / impulse.V[impulse.Cell]
		least, most = min(least, tail), max(most, tail)
	}
	if axis.Cells < s.N { // Few other operators reach only along the axes.
		return !(order > 2.5) || max(-least, most) > 0.1
	}
	return order > 1.6 && order < 2.5 || max(-least, most) > 1 && min(-least, most) > 0.1
}

// fromWaves reads a diffusion with spectral derivatives off its response to plane waves.
func (m *Medium) fromWaves(a *Subject) error {
	if !a.Mesh.Periodic() || !a.secondOrder() {
		return ErrNotLocal
	}
	if _, err := a.Noise(0); err != nil { // which any fit needs
		return err
	} else if a.Lopsided() {
		return ErrNotLocal
	}
	sums := vec.New(a.N)
	if err := a.Probe(sums, slices.Repeat([]float64{1}, len(sums))); err != nil {
		return err
	}
	best, err := readSymbol(a, sums)
	if err != nil {
		return err
	}
	if best.misfit > closeMisfit && slices.Max(a.Mesh.Shape) >= minFluxCells {
		alpha, err := alphaFromFlux(a, sums)
		if err != nil {
			return err
		}
		second := reading{alpha: alpha, shift: best.shift, sign: best.sign, squared: best.squared}
		a.Scale(alpha, best.sign, alpha)
		if second.misfit, err = misfitOf(a, second); err != nil {
			return err
		}
		if second.misfit < best.misfit {
			best = second
		}
	}
	if best.misfit > maxSpectralMisfit {
		return ErrNotLocal
	}
	m.Alpha = best.alpha
	m.Faces, err = stencil.Discretise(a.Env, a.Mesh, best.alpha, best.shift)
	return err
}

// readSymbol reads α off the real part of the symbol, α(x)‖k‖² + σ(x), at one wave
// vector k: it is cos·A cos + sin·A sin. Aliasing spoils that where α is rough.
func readSymbol(a *Subject, sums []float64) (r reading, err error) {
	cos, sin, squared := planeWave(a, 4)
	symbol, response := vec.New(len(cos)), vec.New(len(cos))
	for _, u := range [][]float64{cos, sin} {
		if err := a.Probe(response, u); err != nil {
			return r, err
		}
		a.MulAdd(symbol, u, response)
	}
	r.sign, r.alpha, r.squared = math.Copysign(1, a.Sum(symbol)), response, squared
	a.Combine(r.alpha, r.sign/squared, symbol, -r.sign/squared, sums)
	a.Affine(symbol, 0, symbol, 10*a.MaxAbs(symbol)) // a transform spreads its rounding error over all cells
	r.shift = absolute(a.Env, slices.Clone(sums), symbol)
	r.misfit, err = misfitOf(a, r)
	return r, err
}

// planeWave returns a wave of about the given period, in cells, along each axis, and its ‖k‖².
func planeWave(a *Subject, period int) (cos, sin []float64, squared float64) {
	wave := []complex128{1}
	for axis, n := range a.Mesh.Shape {
		angle := 2 * math.Pi * float64(min(n/2, max(1, (n+1)/period))) / float64(n)
		k := angle / a.Mesh.Axes[axis].Width
		squared += k * k
		line := make([]complex128, n)
		for j := range line {
			s, c := math.Sincos(angle * float64(j))
			line[j] = complex(c, s)
		}
		longer := make([]complex128, 0, len(wave)*n)
		for _, w := range wave {
			for _, v := range line {
				longer = append(longer, w*v)
			}
		}
		wave = longer
	}
	cos, sin = vec.New(len(wave)), vec.New(len(wave))
	a.Range(len(wave), func(lo, hi int) {
		for i := lo; i < hi; i++ {
			cos[i], sin[i] = real(wave[i]), imag(wave[i])
		}
	})
	return cos, sin, squared
}

// misfitOf compares a with a reading: on noise, which weighs the high frequencies, and
// by the energy of a smooth wave. It is infinite if the reading is no diffusion.
func misfitOf(a *Subject, r reading) (float64, error) {
	model, err := spectral.NewDiffusion(a.Env, a.Mesh, r.alpha, r.shift, false)
	if err != nil || !(slices.Min(r.alpha) > minSecondOrder*a.MaxAbs(r.shift)/r.squared) {
		return math.Inf(1), nil //nolint:nilerr // the reading is at fault, not the operator
	}
	white, v, w := a.record.white[0], vec.New(a.N), vec.New(a.N)
	model.Apply(a.Env, w, white.U)
	a.Scale(w, r.sign, w)
	rough := a.SubtractFrom(w, white.V, 0) / a.Norm(white.V)
	u, _, _ := planeWave(a, 64)
	model.Apply(a.Env, w, u)
	if err := a.Probe(v, u); err != nil {
		return 0, err
	}
	if misfit := max(rough, math.Abs(r.sign*a.Dot(u, v)/a.Dot(u, w)-1)); !math.IsNaN(misfit) {
		return misfit, nil
	}
	return math.Inf(1), nil
}
