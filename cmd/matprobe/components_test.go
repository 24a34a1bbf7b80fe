package main

import (
	"fmt"
	"math"
	"os"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

// saveRing writes the periodic second difference on n cells, times the block [2 1; 1 2].
func saveRing(t *testing.T, n int) {
	t.Helper()
	t.Chdir(t.TempDir())
	var text strings.Builder
	fmt.Fprintf(&text, "%%%%MatrixMarket matrix coordinate real general\n%d %[1]d %d\n", 2*n, 12*n)
	for i := range 2 * n {
		for k, weight := range []int{-1, 2, -1} {
			j := (i + 2*(k-1+n)) % (2 * n)
			fmt.Fprintf(&text, "%d %d %d\n%[1]d %[4]d %[5]d\n", i+1, j+1, 2*weight, (j^1)+1, weight)
		}
	}
	require.NoError(t, os.WriteFile("a.mtx", []byte(text.String()), 0o600))
}

func TestCondLeavesOutTheTranslationsOfASystem(t *testing.T) {
	saveRing(t, 12)
	stdout, _ := matprobe(t, 0, "solve --matrix a.mtx --shape 12 --components 2 --cond --json")
	report := decode(t, stdout)
	assert.InEpsilon(t, 3/math.Pow(math.Sin(math.Pi/12), 2), report["cond_a"], 1e-6)
	assert.InEpsilon(t, 1, report["cond_ca"], 1e-6)
}

func TestAnImageHoldsTheComponentsInEachCell(t *testing.T) {
	saveRing(t, 24)
	for shape, extent := range map[string]string{"6x4": "0 4 0 6 0 0", "2x3x4": "0 4 0 3 0 2"} {
		matprobe(t, 0, "solve --matrix a.mtx --components 2 --out u.vti --shape "+shape)
		image, err := os.ReadFile("u.vti")
		require.NoError(t, err)
		assert.Contains(t, string(image), `WholeExtent="`+extent+`"`)
		assert.Contains(t, string(image), `NumberOfComponents="2"`)
	}
}
