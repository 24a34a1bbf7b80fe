package inspect

import (
	"fmt"
	"math/rand/v2"
	"testing"

	"github.com/stretchr/testify/require"
	"gonum.org/v1/gonum/mat"

	"github.com/matprobe/matprobe/internal/kernel/vec"
	"github.com/matprobe/matprobe/internal/stencil"
)

// disguised returns a random diffusion, periodic along its first axis, with fixed values on the walls of the others and in a hole.
func disguised(shape [3]int, dims int, box, scaled, cleared bool, sign float64) *stencil.Points {
	rng, pattern := rand.New(rand.NewPCG(1, 2)), map[bool]pattern{true: fullBox}[box]
	p := &stencil.Points{Dims: dims, N: shape, Offsets: pattern.offsets(shape)}
	for range p.Offsets {
		p.Fields = append(p.Fields, make([]float64, p.Size()))
	}
	fixed := func(i int) bool {
		at, line := i%shape[2], i/shape[2]%shape[1]
		return at == 0 || at == shape[2]-1 || dims == 3 && line == 0 || dims > 1 && at == 3 && line == 3
	}
	for i := range p.Size() {
		for k := 1; k < len(p.Offsets); k++ {
			j, w := neighbour(shape, i, p.Offsets[k]), sign*(1+rng.Float64())
			if p.Fields[0][i], p.Fields[0][j] = p.Fields[0][i]+w, p.Fields[0][j]+w; !cleared || !fixed(i) && !fixed(j) {
				p.Fields[k][i], p.Fields[p.Opposite(k)][j] = p.Fields[k][i]-w, p.Fields[p.Opposite(k)][j]-w
			}
		}
	}
	for i := range p.Size() {
		scale := map[bool]float64{false: 1, true: 1 + 9*rng.Float64()}[scaled]
		for _, field := range p.Fields {
			if field[i] *= scale; fixed(i) {
				field[i], p.Fields[0][i] = 0, 3
			}
		}
	}
	return p
}

func denseOf(k interface {
	Row(int, func(int, float64))
}, rows, columns int) *mat.Dense {
	d := mat.NewDense(rows, columns, nil)
	for i := range rows {
		k.Row(i, func(j int, v float64) { d.Set(i, j, d.At(i, j)+v) })
	}
	return d
}

func TestBothReductionsInvertAStencil(t *testing.T) {
	for dims, shape := range map[int][3]int{1: {1, 1, 12}, 2: {1, 6, 8}, 3: {4, 6, 7}} {
		for code := range 16 {
			box, scaled, cleared, sign := code&1 > 0, code&2 > 0, code&4 > 0, float64(1-code&8/4)
			if dims == 1 && scaled && cleared {
				continue // whose first row ties its unknown to the second
			}
			t.Run(fmt.Sprint(dims, box, scaled, cleared, sign), func(t *testing.T) {
				p := disguised(shape, dims, box, scaled, cleared, sign)
				n, slack := p.Size(), slackOf(len(p.Offsets))
				var want mat.Dense
				require.NoError(t, want.Inverse(denseOf(p, n, n)))
				e := fromPoints(vec.Default, disguised(shape, dims, box, scaled, cleared, sign), nil, fromUs)
				e.model = p
				for _, reduce := range []func(*vec.Env, *Entries, census, float64) *reduced{reduceStencil, reduceRows} {
					r := reduce(vec.Default, e, takeCensus(vec.Default, p, n, slack), slack)
					require.NotNil(t, r)
					require.True(t, r.inner.traits.Positive)
					var inner, got mat.Dense
					m := r.inner.n
					require.NoError(t, inner.Inverse(denseOf(r.inner.Kernel, m, m)))
					got.Product(denseOf(r.scatter, n, m), &inner, denseOf(r.gather, m, n))
					got.Add(&got, denseOf(r.direct, n, n))
					require.True(t, mat.EqualApprox(&got, &want, 1e-11))
				}
			})
		}
	}
}
