package fft

import (
	"fmt"
	"math"
	"math/cmplx"
	"math/rand/v2"
	"runtime"
	"slices"
	"testing"

	"github.com/stretchr/testify/require"
	"gonum.org/v1/gonum/dsp/fourier"
	"gonum.org/v1/gonum/floats"

	"github.com/matprobe/matprobe/internal/kernel/vec"
)

func noise(n int) []float64 {
	x := make([]float64, n)
	vec.Default.Gaussian(x, 1, uint64(n))
	return x
}

func relativeError(got, want []float64) float64 {
	return floats.Distance(got, want, 2) / floats.Norm(want, 2)
}

// eachLine visits the start and stride of every line along an axis.
func eachLine(shape []int, axis int, visit func(start, stride int)) {
	stride := product(shape[axis+1:])
	for o := 0; o < product(shape); o += stride * shape[axis] {
		for i := range stride {
			visit(o+i, stride)
		}
	}
}

// gonumPlan is the real transform by rows and columns.
type gonumPlan struct {
	half    []int
	rows    *fourier.FFT
	columns []*fourier.CmplxFFT
}

func newGonumPlan(shape []int) *gonumPlan {
	last := len(shape) - 1
	p := &gonumPlan{half: slices.Clone(shape), rows: fourier.NewFFT(shape[last])}
	p.half[last] = shape[last]/2 + 1
	for _, n := range shape[:last] {
		p.columns = append(p.columns, fourier.NewCmplxFFT(n))
	}
	return p
}

func (p *gonumPlan) alongColumns(z []complex128, transform func(f *fourier.CmplxFFT, dst, src []complex128) []complex128) {
	for a, f := range p.columns {
		line := make([]complex128, f.Len())
		eachLine(p.half, a, func(start, stride int) {
			for j := range line {
				line[j] = z[start+j*stride]
			}
			for j, v := range transform(f, line, line) {
				z[start+j*stride] = v
			}
		})
	}
}

func (p *gonumPlan) forward(z []complex128, x []float64) {
	n := p.rows.Len()
	for r := range len(x) / n {
		p.rows.Coefficients(z[r*(n/2+1):][:n/2+1], x[r*n:][:n])
	}
	p.alongColumns(z, (*fourier.CmplxFFT).Coefficients)
}

func (p *gonumPlan) inverse(x []float64, z []complex128) {
	p.alongColumns(z, (*fourier.CmplxFFT).Sequence)
	n := p.rows.Len()
	for r := range len(x) / n {
		p.rows.Sequence(x[r*n:][:n], z[r*(n/2+1):][:n/2+1])
	}
}

func TestPlanEqualsGonum(t *testing.T) {
	shapes := [][]int{
		{1024}, {941}, {2 * 137}, {11 * 13}, {4096}, {2053}, {2 * 1031}, {3000}, {9 * 251}, {2, 2500}, {2601, 3}, {2, 3, 2100},
		{101, 101}, {64, 256}, {301, 60}, {139, 40}, {1, 50}, {50, 1}, {100, 2}, {512, 33},
		{1, 1, 1}, {2, 2, 2}, {3, 9, 4}, {16, 32, 48}, {20, 1, 17}, {1, 20, 17}, {30, 40, 3}, {45, 7, 22}, {5, 143, 19},
	}
	for n := 1; n <= 130; n++ {
		shapes = append(shapes, []int{n}, []int{n, 1 + n*7%23})
	}
	for _, shape := range shapes {
		p, x := NewPlan(vec.Default, shape), noise(product(shape))
		got, want := make([]complex128, p.SpectrumLen()), make([]complex128, p.SpectrumLen())
		p.Forward(vec.Default, got, slices.Repeat([]float64{math.NaN()}, len(x))) // must leave no trace
		p.Inverse(vec.Default, make([]float64, len(x)), got)
		newGonumPlan(shape).forward(want, x)
		back := make([]float64, len(x))
		p.Forward(vec.Default, got, x)
		p.Inverse(vec.Default, back, got)
		require.Less(t, relativeError(back, x), 3e-15, shape)
		var worst float64
		for k := range got {
			worst = max(worst, cmplx.Abs(got[k]-want[k]))
		}
		// gonum's error grows with a prime factor; the test of the definition is tighter there.
		require.Less(t, worst, 1e-10*floats.Norm(x, 2), shape)
	}
}

func basisFunction(kind Kind, m, n int) []float64 {
	f := make([]float64, n)
	for j := range f {
		x, centre := 2*math.Pi*float64(j)/float64(n), math.Pi*(float64(j)+0.5)/float64(n)
		switch {
		case kind == Cosine:
			f[j] = math.Cos(centre * float64(m))
		case kind == NodeSine:
			f[j] = math.Sin(math.Pi * float64((j+1)*(n-m)) / float64(n+1))
		case kind == Sine:
			f[j] = math.Sin(centre * float64(n-m))
		case kind == QuarterCosine:
			f[j] = math.Cos(centre * (float64(m) + 0.5))
		case kind == QuarterSine:
			f[j] = math.Sin(centre * (float64(n-m) - 0.5))
		case kind == LowerNodeSine:
			f[j] = math.Sin(math.Pi * float64((j+1)*(2*(n-m)-1)) / float64(2*n+1))
		case kind == UpperNodeSine:
			f[j] = math.Sin(math.Pi * float64((n-j)*(2*(n-m)-1)) / float64(2*n+1))
		case 2*m <= n:
			f[j] = math.Cos(x * float64(m))
		default:
			f[j] = math.Sin(x * float64(n-m))
		}
	}
	floats.Scale(1/floats.Norm(f, 2), f)
	return f
}

type box struct {
	Shape []int
	Kinds []Kind
}

// eachBox visits seeded shapes and walls.
func eachBox(visit func(l box, rng *rand.Rand)) {
	rng := rand.New(rand.NewPCG(5, 6))
	sizes := []int{1, 2, 3, 8, 9, 22, 32, 35}
	for trial := range 150 {
		var l box
		for range 1 + rng.IntN(3) {
			l.Shape = append(l.Shape, sizes[rng.IntN(len(sizes))])
			l.Kinds = append(l.Kinds, Kind(rng.IntN(4)))
		}
		if trial%5 == 0 && product(l.Shape) < 200 {
			l.Shape[0] = []int{149, 2100, 2111}[trial%3]
		}
		visit(l, rng)
	}
	for _, kind := range []Kind{QuarterCosine, QuarterSine, LowerNodeSine, UpperNodeSine} {
		for _, shape := range [][]int{{1}, {2}, {3}, {33}, {149}, {2100}, {2, 2111}, {32, 35}, {35, 32}, {1, 17}, {40, 3}, {9, 8, 22}, {8, 3, 17}} {
			visit(box{shape, slices.Repeat([]Kind{kind}, len(shape))}, rng)
		}
	}
}

func testTransform[T Float](t *testing.T, tolerance float64) {
	eachBox(func(l box, rng *rand.Rand) {
		f, x := NewTransform[T](vec.Default, l.Shape, l.Kinds), noise(product(l.Shape))
		spectrum := f.NewSpectrum()
		f.Forward(vec.Default, spectrum, x)
		for range 6 {
			var m Mode
			wave := []float64{1}
			for a, n := range l.Shape {
				m[a] = rng.IntN(n)
				var longer []float64
				for _, v := range wave {
					longer = append(longer, floats.ScaleTo(make([]float64, n), v, basisFunction(l.Kinds[a], m[a], n))...)
				}
				wave = longer
			}
			require.InDelta(t, floats.Dot(wave, x), float64(spectrum[f.Index(m)]), tolerance, "%v %v", l, m)
		}
		back := make([]float64, len(x))
		f.Inverse(vec.Default, back, spectrum)
		require.Less(t, relativeError(back, x), tolerance, l)
	})
}

func TestTransformEqualsItsDefinition(t *testing.T) {
	testTransform[float64](t, 1e-11)
	testTransform[float32](t, 3e-6)
}

func TestThreadsChangeNoBit(t *testing.T) {
	defer runtime.GOMAXPROCS(runtime.GOMAXPROCS(0))
	for _, shape := range [][]int{{200, 210}, {30, 33, 40}, {40000}} {
		x := noise(product(shape))
		var results [2][]float64
		for i, threads := range []int{1, 5} {
			runtime.GOMAXPROCS(threads)
			results[i] = make([]float64, len(x))
			helmholtz[float64](shape).Apply(vec.Default, results[i], x, 1, nil)
		}
		require.True(t, slices.Equal(results[0], results[1]), fmt.Sprint(shape))
	}
}

// helmholtz returns the inverse of 1 − Δ on a periodic grid.
func helmholtz[T Float](shape []int) *Filter[T] {
	d := Divisor{1, func(axis, m int) float64 { return Periodic.Eigenvalue(m, shape[axis]) }, 13}
	return NewTransform[T](vec.Default, shape, nil).NewFilter(d, nil, nil)
}

func TestFilterSolvesTheHelmholtzEquation(t *testing.T) {
	for _, shape := range [][]int{{7}, {2100}, {9, 35}, {8, 3, 22}} {
		b := noise(product(shape))
		for tolerance, apply := range map[float64]func(*vec.Env, []float64, []float64, float64, []float64) [2]float64{
			1e-13: helmholtz[float64](shape).Apply, 1e-5: helmholtz[float32](shape).Apply,
		} {
			x := make([]float64, len(b))
			apply(vec.Default, x, b, 1, nil)
			got := slices.Clone(x)
			for a, n := range shape {
				eachLine(shape, a, func(start, stride int) {
					for j := range n {
						got[start+j*stride] += 2*x[start+j*stride] - x[start+(j+1)%n*stride] - x[start+(j+n-1)%n*stride]
					}
				})
			}
			require.Less(t, relativeError(got, b), tolerance, shape)
		}
	}
}
