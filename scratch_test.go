package matprobe_test

import (
	"slices"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/matprobe/matprobe/internal/kernel/vec"
	"github.com/matprobe/matprobe/krylov"
	"github.com/matprobe/matprobe/operators"
	"github.com/matprobe/matprobe/precond"
	"github.com/matprobe/matprobe/probe"
)

// A witness is a user's operator or preconditioner that looks at all it can reach of dst.
type witness struct {
	krylov.Operator
	calls, dirty int
}

func (w *witness) look(dst, x []float64) {
	if w.calls++; cap(x) > len(x) || slices.ContainsFunc(dst[:cap(dst)], func(v float64) bool { return v != 0 }) {
		w.dirty++
	}
}

func (w *witness) Apply(dst, x []float64) error {
	w.look(dst, x)
	return w.Operator.Apply(dst, x)
}

func (w *witness) ApplyTranspose(dst, x []float64) error {
	w.look(dst, x)
	return w.Operator.(krylov.Transposer).ApplyTranspose(dst, x)
}

// requireClean runs work after another solve has left its vectors, which are a little longer.
func requireClean(t *testing.T, work func(), witnesses ...*witness) {
	t.Helper()
	n := witnesses[0].Size()
	for range 64 {
		vec.Default.Return(slices.Repeat([]float64{7}, n+n/4))
	}
	work()
	for _, w := range witnesses {
		require.Positive(t, w.calls)
		require.Zero(t, w.dirty)
		w.calls = 0
	}
}

func TestNoSolveShowsAUserOldData(t *testing.T) {
	elliptic := paperProblem(t, 12, 10)
	a, c := &witness{Operator: elliptic}, &witness{Operator: must(precond.NewGreen(elliptic, elliptic.Grid(), nil))}
	function := must(operators.FromFunc(a.Size(), func(dst, x []float64) { require.NoError(t, a.Apply(dst, x)) }, nil))
	b, null := centredNoise(a.Size()), elliptic.NullSpace()
	for _, operator := range []krylov.Operator{a, function} {
		for method := krylov.Auto; method <= krylov.MINRES; method++ {
			requireClean(t, func() {
				must(krylov.Solve(t.Context(), make([]float64, len(b)), operator, b, c, &krylov.Settings{Method: method, Restart: 5, Guess: b, NullSpace: null}))
			}, a, c)
		}
	}

	skew := &witness{Operator: must(precond.NewProbe(elliptic, elliptic.Grid(), nil))}
	cond := func(c krylov.Preconditioner, s krylov.CondSettings) func() {
		s.NullSpace, s.MaxIterations = null, 30
		return func() { must(krylov.Cond(t.Context(), a, c, &s)) }
	}
	requireClean(t, cond(c, krylov.CondSettings{}), a, c)
	requireClean(t, cond(nil, krylov.CondSettings{DenseLimit: -1}), a)
	requireClean(t, cond(nil, krylov.CondSettings{DenseLimit: -1, Accelerator: c}), a, c)
	requireClean(t, cond(skew, krylov.CondSettings{DenseLimit: -1}), a, skew)
}

func TestNoSetUpShowsAUserOldData(t *testing.T) {
	elliptic := paperProblem(t, 12, 10)
	a, g := &witness{Operator: elliptic}, elliptic.Grid()
	eachSetUp(t, func(t *testing.T, build setUp) {
		requireClean(t, func() { must(build(t.Context(), a, g)) }, a)
	})
	requireClean(t, func() { must(precond.NewJacobi(a, nil)) }, a)
	requireClean(t, func() { must(probe.ConditionBackward[float64](a, smallBasis(g), nil)) }, a)
	requireClean(t, func() {
		must(precond.NewMultigrid(struct {
			*witness
			krylov.Sparse
		}{a, must(operators.NewElliptic(g, slices.Repeat([]float64{1}, g.Size()), nil))}, nil, nil))
	}, a)
}
