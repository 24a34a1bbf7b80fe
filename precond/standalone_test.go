package precond_test

import (
	"context"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/matprobe/matprobe/internal/app/matrixfree"
	"github.com/matprobe/matprobe/krylov"
	"github.com/matprobe/matprobe/precond"
)

// onlyApply hides the fallback and the race, as another package's solver would.
type onlyApply struct{ krylov.Preconditioner }

func TestAStandaloneChoiceIsNeverMuchWorseThanNone(t *testing.T) {
	for _, kind := range matrixfree.Awkward {
		t.Run(kind.Name, func(t *testing.T) {
			in := kind.Make(32, 1)
			c, err := precond.NewAuto(in.A, in.Grid, &precond.AutoSettings{Double: true, Standalone: true})
			require.NoError(t, err)
			x, b := make([]float64, in.A.Size()), in.RHS()
			settings := &krylov.Settings{Method: krylov.GMRES, MaxIterations: 500}
			plain, _ := krylov.Solve(context.Background(), x, in.A, b, nil, settings)
			helped, _ := krylov.Solve(context.Background(), x, in.A, b, onlyApply{c}, settings)
			require.NotEqual(t, krylov.Failed, helped.Reason)
			require.LessOrEqual(t, helped.Iterations, 3*plain.Iterations/2+20, c.Reason())
		})
	}
}
