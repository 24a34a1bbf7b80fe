package lsq

import (
	"math"
	"slices"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/matprobe/matprobe/internal/kernel/vec"
)

func TestSolveMatchesSVD(t *testing.T) {
	const rows, p = 200, 110
	for name, c := range map[string]struct {
		edit func(row []float64)
		rank int
	}{
		"full rank":        {func([]float64) {}, p},
		"unequal columns":  {func(r []float64) { r[3] *= 1e4; r[7] *= 1e-3 }, p},
		"nearly dependent": {func(r []float64) { r[5] = r[2] + 1e-4*r[5] }, p},
		"equal columns":    {func(r []float64) { r[5] = r[2] }, p - 1},
		"dependent":        {func(r []float64) { r[0] = 30*r[2] - r[9]; r[50] = 0; r[p-1] = r[0] / 7 }, p - 3},
	} {
		t.Run(name, func(t *testing.T) {
			l, target := mat.NewDense(rows, p, nil), mat.NewVecDense(rows, nil)
			vec.Default.Gaussian(l.RawMatrix().Data, 1, 0)
			vec.Default.Gaussian(target.RawVector().Data, 2, 0)
			for i := range rows {
				c.edit(l.RawRowView(i))
			}
			var gram mat.Dense
			var rhs, want mat.VecDense
			gram.Mul(l.T(), l)
			rhs.MulVec(l.T(), target)
			got := Factorize(vec.Default, p, func() []float64 { return slices.Clone(gram.RawMatrix().Data) })
			var svd mat.SVD
			require.True(t, svd.Factorize(l, mat.SVDThin))
			svd.SolveVecTo(&want, target, c.rank)
			assert.Equal(t, c.rank, got.Rank())
			assert.Less(t, floats.Distance(want.RawVector().Data, got.Solve(vec.Default, rhs.RawVector().Data), 2), 1e-6*want.Norm(2))
			if c.rank == p {
				assert.InEpsilon(t, svd.Cond(), got.Cond(vec.Default), 1e-3)
			}
			direct := SolveColumns(vec.Default, columnsOf(l), target.RawVector().Data)
			assert.Equal(t, c.rank, direct.Rank)
			assert.Less(t, floats.Distance(want.RawVector().Data, direct.X, 2), 1e-9*want.Norm(2))
			values := svd.Values(nil)
			assert.InEpsilon(t, values[0]/values[c.rank-1], direct.Cond(), 1e-3)
			assert.False(t, math.IsNaN(got.Cond(vec.Default)) || math.IsInf(got.Cond(vec.Default), 0))
		})
	}
}

func columnsOf(l *mat.Dense) (columns [][]float64) {
	for j := range l.RawMatrix().Cols {
		columns = append(columns, mat.Col(nil, j, l))
	}
	return columns
}

// The monomials have a condition number near 1e8, whose square is beyond float64.
func TestSolveColumnsIsAsAccurateAsQR(t *testing.T) {
	const rows, p = 60, 12
	l, target := mat.NewDense(rows, p, nil), make([]float64, rows)
	for i := range rows {
		for j := range p {
			l.Set(i, j, math.Pow(float64(i)/rows, float64(j)))
			target[i] += l.At(i, j)
		}
	}
	got := SolveColumns(vec.Default, columnsOf(l), target)
	assert.Equal(t, p, got.Rank)
	assert.InDeltaSlice(t, slices.Repeat([]float64{1}, p), got.X, 1e-6)
}

func TestPivotingAcrossBlocks(t *testing.T) {
	const rank, p = 330, 450
	l, want := mat.NewDense(rank, p, nil), mat.NewVecDense(p, nil)
	vec.Default.Gaussian(l.RawMatrix().Data, 3, 0)
	want.AddVec(l.RowView(0), l.RowView(7)) // off the null space
	gram := make([]float64, p*p)
	AddGram(vec.Default, gram, columnsOf(l))
	var rhs mat.VecDense
	rhs.MulVec(mat.NewDense(p, p, gram), want)
	f := Factorize(vec.Default, p, func() []float64 { return slices.Clone(gram) })
	assert.Equal(t, rank, f.Rank())
	assert.InDeltaSlice(t, want.RawVector().Data, f.Solve(vec.Default, rhs.RawVector().Data), 1e-8)
}
