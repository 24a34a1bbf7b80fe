package main

import (
	"io"
	"math"
	"math/cmplx"
	"path/filepath"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

func TestWithNoLensTheWaveIsTheSumOfItsModes(t *testing.T) {
	const n, waves = 24, 3
	u, err := run(io.Discard, n, waves, 1, "")
	require.NoError(t, err)
	const kh = 2 * math.Pi * waves / n
	const kh2 = kh * kh
	for _, distance := range []int{0, 1, 7} {
		var want complex128
		for mode := range n * n {
			p, q := 2*math.Pi*float64(mode/n)/n, 2*math.Pi*float64(mode%n)/n
			want += cmplx.Rect(1, q*float64(distance)) / complex(4-2*math.Cos(p)-2*math.Cos(q)-kh2, -damping*kh2) / (n * n)
		}
		assert.Less(t, cmplx.Abs(u[n/2*n+n/4+distance]-want), 1e-8)
	}
}

func TestTheLensIsDrawn(t *testing.T) {
	out := filepath.Join(t.TempDir(), "helmholtz.png")
	_, err := run(io.Discard, 48, 5, 1.3, out)
	require.NoError(t, err)
	assert.FileExists(t, out)
}
