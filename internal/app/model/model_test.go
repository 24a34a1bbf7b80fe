package model

import (
	"math"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/matprobe/matprobe/fdgrid"
	"github.com/matprobe/matprobe/internal/kernel/vec"
)

// On a plane wave F is a product with its symbol, so the energy of FᵀF is known.
func TestNormalHasTheEnergyOfItsSymbol(t *testing.T) {
	g, err := fdgrid.New(24, 12)
	require.NoError(t, err)
	order := g.Sample(func(x []float64) float64 { return 0.6 + 0.3*math.Sin(2*math.Pi*x[0]) })
	symbol := func(s, k2 float64) float64 { return math.Pow(1+k2, s/2) }
	a, err := Normal(g, order, symbol, 0.5)
	require.NoError(t, err)
	u := g.Sample(func(x []float64) float64 { return math.Cos(2 * math.Pi * (3*x[0] - 4*x[1])) })
	want, v := 0.0, vec.New(len(u))
	for i, s := range order {
		want += (math.Pow(symbol(s, 25), 2) + 0.5) * u[i] * u[i]
	}
	require.NoError(t, a.Apply(v, u))
	assert.InEpsilon(t, want, vec.Default.Dot(u, v), 1e-10)
}
