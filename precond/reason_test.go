package precond_test

import (
	"testing"

	"github.com/stretchr/testify/assert"

	"github.com/matprobe/matprobe/fdgrid"
	"github.com/matprobe/matprobe/operators"
	"github.com/matprobe/matprobe/precond"
)

func TestLongWavesAreNoDiffusion(t *testing.T) {
	const n = 40
	a := must(operators.FromFunc(n, func(dst, x []float64) {
		for i := range dst {
			dst[i] = n*n*(2*x[i]-x[(i+1)%n]-x[(i+n-1)%n]) - 20*x[i]
		}
	}, nil))
	reason := must(precond.NewAuto(a, must(fdgrid.New(n)), nil)).Reason()
	assert.NotContains(t, reason, "diffusion")
	assert.NotContains(t, reason, ", shift")
	assert.Contains(t, reason, "a negative shift of 20")
}
