package operators_test

import (
	"context"
	"fmt"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/matprobe/matprobe/krylov"
	"github.com/matprobe/matprobe/operators"
)

func ExampleFromComplexFunc() {
	a, _ := operators.FromComplexFunc(2, func(dst, x []complex128) { dst[0], dst[1] = 2*x[0]+1i*x[1], (1+1i)*x[1] }, nil)
	x, b := make([]complex128, 2), []complex128{3 + 1i, 2}
	_, err := krylov.Solve(context.Background(), operators.AsReal(x), a, operators.AsReal(b), nil, nil)
	fmt.Printf("%.3f %.3f %v", real(x[0]), x[1], err)
	// Output: 1.000 (1.000-1.000i) <nil>
}

func TestTheTransposeOfTheRealFormIsTheAdjoint(t *testing.T) {
	a, err := operators.FromComplexFunc(1, func(dst, x []complex128) { dst[0] = (2 + 3i) * x[0] },
		&operators.ComplexSettings{Adjoint: func(dst, x []complex128) { dst[0] = (2 - 3i) * x[0] }})
	require.NoError(t, err)
	x := []float64{1, 0}
	require.NoError(t, a.Apply(x, x))
	assert.Equal(t, []float64{2, 3}, x)
	require.NoError(t, a.ApplyTranspose(x, x))
	assert.Equal(t, []float64{13, 0}, x)
	assert.ErrorIs(t, a.Apply(x, x[:1]), krylov.ErrShape)
	assert.Error(t, new(operators.Complex).Apply(x, x))
	assert.Empty(t, operators.AsReal(nil))

	_, err = operators.FromComplexFunc(1, nil, nil)
	assert.ErrorIs(t, err, krylov.ErrInvalid)
	_, err = operators.FromComplexFunc(0, func(_, _ []complex128) {}, nil)
	assert.ErrorIs(t, err, krylov.ErrShape)
}
