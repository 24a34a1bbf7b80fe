package family_test

import (
	"fmt"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/matprobe/matprobe/fdgrid"
	"github.com/matprobe/matprobe/internal/choose"
	"github.com/matprobe/matprobe/internal/family"
	"github.com/matprobe/matprobe/internal/inspect"
	"github.com/matprobe/matprobe/internal/kernel/vec"
	"github.com/matprobe/matprobe/krylov"
	"github.com/matprobe/matprobe/operators"
)

func must[T any](v T, err error) T {
	if err != nil {
		panic(err)
	}
	return v
}

// An image is all that can be seen of a preconditioner.
type image struct {
	product, transposed []float64
	traits              krylov.Traits
	details             string
}

func imageOf(t *testing.T, c *family.Inverse, n int) image {
	x, im := vec.New(n), image{vec.New(n), vec.New(n), c.Traits, c.Details()}
	vec.Default.Gaussian(x, 1, 1)
	require.NoError(t, c.Apply(vec.Default, im.product, x))
	if c.Transpose != nil {
		require.NoError(t, c.Transpose(vec.Default, im.transposed, x))
	}
	return im
}

func TestOnePlanServesManyFills(t *testing.T) {
	ring := must(fdgrid.New(36, 30))
	for _, g := range []*fdgrid.Grid{ring, must(ring.WithBoundaries(fdgrid.Dirichlet, fdgrid.Neumann)), must(fdgrid.New(8, 9, 10))} {
		// They differ in contrast, null space and anisotropy.
		stretched := must(g.WithSpacing([]float64{1, 3, 2}[:g.Dims()]...))
		both := []krylov.Operator{
			must(operators.NewElliptic(g, must(operators.LognormalMedium(g, 0.5, 0.2, 1)), nil)),
			must(operators.NewElliptic(stretched, must(operators.LognormalMedium(g, 1.5, 0.1, 2)), &operators.EllipticSettings{Shift: 0.3})),
		}
		subject := func(i int) *inspect.Subject { return must(inspect.New(vec.Default, both[i], g)) }
		for _, f := range choose.Families {
			if !g.IsPeriodic() && (f == choose.Bands || f == choose.Probe) || g.IsPeriodic() && f == choose.Layers {
				continue
			}
			for _, o := range []choose.Options{{}, {Single: true}} {
				t.Run(fmt.Sprint(f.Name, g.Boundaries(), o.Single), func(t *testing.T) {
					var want [2]image
					for i := range both {
						want[i] = imageOf(t, must(must(f.Plan(subject(i), o)).Fill(subject(i))), g.Size())
					}
					require.NotEqual(t, want[0].product, want[1].product)

					plan := must(f.Plan(subject(0), o))
					first := must(plan.Fill(subject(0)))
					require.Equal(t, want[0], imageOf(t, first, g.Size()))
					require.Equal(t, want[1], imageOf(t, must(plan.Fill(subject(1))), g.Size()))
					require.Equal(t, want[0], imageOf(t, first, g.Size()), "after the second fill")
				})
			}
		}
	}
}
