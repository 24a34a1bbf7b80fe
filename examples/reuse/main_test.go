package main

import (
	"bytes"
	"fmt"
	"math"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

func TestHeatSpreadsAndIsConserved(t *testing.T) {
	var out bytes.Buffer
	require.NoError(t, run(&out))
	hottest := 1.0
	for range steps {
		var step, iterations int
		var peak, mean float64
		_, err := fmt.Fscanf(&out, "step %d: %d iterations, peak %g, mean %g\n", &step, &iterations, &peak, &mean)
		require.NoError(t, err)
		assert.LessOrEqual(t, iterations, 20)
		assert.Less(t, peak, hottest)
		assert.InDelta(t, math.Pi/50, mean, 1e-6, "the integral of the hot spot")
		hottest = peak
	}
}
