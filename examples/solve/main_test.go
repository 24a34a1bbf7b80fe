package main

import (
	"bytes"
	"fmt"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

func TestRun(t *testing.T) {
	var out bytes.Buffer
	require.NoError(t, run(&out))
	var iterations int
	var residual float64
	_, err := fmt.Fscanf(&out, "converged in %d iterations, residual %g", &iterations, &residual)
	require.NoError(t, err)
	assert.LessOrEqual(t, iterations, 25)
	assert.LessOrEqual(t, residual, 1e-8)
}
