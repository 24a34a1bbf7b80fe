package krylov_test

import (
	"math"
	"slices"
	"sync"
	"testing"

	"github.com/stretchr/testify/require"
	"gonum.org/v1/gonum/floats"

	"github.com/matprobe/matprobe/internal/kernel/vec"
	"github.com/matprobe/matprobe/krylov"
)

// A peer is a goroutine that stands for a process. links[i][j] carries messages from i to j.
type peer struct {
	rank  int
	links [][]chan []float64
}

// gather returns the values of every peer. It panics if one has left, where a real one would hang.
func (p peer) gather(values ...float64) (all [][]float64) {
	for _, link := range p.links[p.rank] {
		link <- slices.Clone(values)
	}
	for _, from := range p.links {
		theirs, ok := <-from[p.rank]
		if !ok || len(theirs) != len(values) {
			panic("the peers are out of step")
		}
		all = append(all, theirs)
	}
	return all
}

func (p peer) Sum(values []float64) {
	all := p.gather(values...)
	clear(values)
	for _, theirs := range all {
		floats.Add(values, theirs)
	}
}

func (p peer) Max(value float64) float64 { return slices.Max(slices.Concat(p.gather(value)...)) }

// A ringProblem is diffusion on a ring, with a conductance after each cell.
type ringProblem struct {
	w, b   []float64
	shift  float64
	jacobi bool
}

// part returns A and C on the cells from lo to hi. A trades its end values with its neighbours.
func (r ringProblem) part(p peer, lo, hi int) (a function, c krylov.Preconditioner) {
	before := func(i int) float64 { return r.w[(lo+i+len(r.w)-1)%len(r.w)] }
	a = function{hi - lo, func(dst, x []float64) error {
		ends := p.gather(x[0], x[len(x)-1])
		u := slices.Concat(ends[(p.rank+len(ends)-1)%len(ends)][1:], x, ends[(p.rank+1)%len(ends)][:1])
		for i, v := range x {
			dst[i] = before(i)*(v-u[i]) + r.w[lo+i]*(v-u[i+2]) + r.shift*v
		}
		return nil
	}}
	if !r.jacobi {
		return a, nil
	}
	inverse := make([]float64, hi-lo)
	for i := range inverse {
		inverse[i] = 1 / (before(i) + r.w[lo+i] + r.shift)
	}
	return a, described{Operator: diagonal(inverse...), traits: positive}
}

// solve shares the vectors among peers, whose parts end at the cuts, or with no cuts has no peers.
func (r ringProblem) solve(t *testing.T, s *krylov.Settings, cuts ...int) ([]float64, krylov.Result) {
	t.Helper()
	n, count := len(r.b), len(cuts)+1
	bounds, links := slices.Concat([]int{0}, cuts, []int{n}), make([][]chan []float64, count)
	for k := range count * count {
		links[k/count] = append(links[k/count], make(chan []float64, 2))
	}
	x, results, panics := make([]float64, n), make([]krylov.Result, count), make([]any, count)
	var done sync.WaitGroup
	for rank := range count {
		done.Go(func() {
			defer func() {
				panics[rank] = recover()
				for _, link := range links[rank] {
					close(link)
				}
			}()
			p, lo, hi, ctx := peer{rank, links}, bounds[rank], bounds[rank+1], t.Context()
			if count > 1 {
				ctx = (&vec.Env{Context: ctx, Peers: p, Whole: n, Offset: lo}).Attach()
			}
			a, c := r.part(p, lo, hi)
			results[rank], _ = krylov.Solve(ctx, x[lo:hi], a, r.b[lo:hi], c, s)
		})
	}
	done.Wait()
	require.Equal(t, make([]any, count), panics)
	for _, result := range results {
		require.Equal(t, results[0], result, "the peers agree")
	}
	return x, results[0]
}

func TestPeersSolveAsOneProcessDoes(t *testing.T) {
	const n = 24
	w := noise(n, 1)
	for i, v := range w {
		w[i] = math.Exp(v / 4)
	}
	tiny, raised := noise(n, 2), noise(n, 2)
	floats.Scale(1e-200, tiny)
	floats.AddConst(5, raised)
	each(t, allMethods, func(t *testing.T, s *krylov.Settings) {
		for i, r := range []ringProblem{
			{w, noise(n, 2), 2, false}, {w, noise(n, 2), 2, true}, {w, tiny, 2, true},
			{w, centred(noise(n, 2)), 0, false}, {w, noise(n, 2), 0, true}, {w, raised, 0, true},
		} {
			if s.NullSpace, s.AcceptInconsistent = nil, true; r.shift == 0 {
				s.NullSpace = krylov.Constants{}
			}
			want, alone := r.solve(t, s)
			for _, cuts := range [][]int{{7}, {1, 15}} {
				x, result := r.solve(t, s, cuts...)
				require.Equal(t, krylov.Converged, result.Reason)
				require.Equal(t, alone.Method, result.Method)
				require.InDelta(t, alone.Iterations, result.Iterations, 1, "problem %d", i)
				require.InDelta(t, alone.Removed, result.Removed, 1e-14)
				require.Less(t, floats.Distance(want, x, 2), 1e-7*floats.Norm(want, 2), "problem %d", i)
			}
		}
	})
}

func TestPeersShareTheDefaultIterationLimit(t *testing.T) {
	r, s := ringProblem{w: filled(130, 1), b: noise(130, 1), shift: 4e-3}, &krylov.Settings{Method: krylov.GMRES, Restart: 1}
	_, result := r.solve(t, s, 10)
	require.Equal(t, krylov.IterationLimit, result.Reason)
	require.Equal(t, 1300, result.Iterations)
}
