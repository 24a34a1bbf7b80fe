package operators

import (
	"fmt"
	"math"

	"github.com/matprobe/matprobe/fdgrid"
	"github.com/matprobe/matprobe/internal/core"
	"github.com/matprobe/matprobe/internal/kernel/par"
	"github.com/matprobe/matprobe/internal/kernel/vec"
	"github.com/matprobe/matprobe/internal/mesh"
	"github.com/matprobe/matprobe/internal/stencil"
	"github.com/matprobe/matprobe/krylov"
)

// roundoff is the relative error of one floating-point operation.
const roundoff = 0x1p-53

// A TensorField is a symmetric tensor K in each cell. Each component holds one
// value for each cell, in C order.
type TensorField struct {
	// Diagonal holds K₀₀, K₁₁, K₂₂, as far as the grid has axes.
	Diagonal [][]float64
	// Cross holds K₀₁ in two dimensions, and K₀₁, K₀₂, K₁₂ in three. It is nil if they are all 0.
	Cross [][]float64

	_ struct{} // literals must name their fields, so that more can be added
}

// Tensor is the operator −∇·(K∇u) + σu for a symmetric positive definite K. It is
// symmetric and has no negative eigenvalue, however rough K is.
//
// A face along axis a takes the harmonic mean w of Kₐₐ/h². Each cell adds
// 2ρ·gₐ·g_b to u·Au for each pair of axes, where ρ = Kₐ_b/√(KₐₐK_bb), and gₐ is the
// mean of √w·Δu over its two faces along a. That is second order, and equals
// [Elliptic] for K = αI. A Neumann wall fixes the flux n·K∇u.
type Tensor struct{ local }

// NewTensor returns the operator with the coefficient k. It keeps neither k nor the settings.
func NewTensor(g *fdgrid.Grid, k TensorField, s *EllipticSettings) (*Tensor, error) {
	if err := needPlainGrid(g); err != nil {
		return nil, err
	}
	if err := k.checkComponents(g); err != nil {
		return nil, err
	}
	rho, err := k.correlations(g)
	if err != nil {
		return nil, err
	}
	m, shift, err := s.on(g)
	if err != nil {
		return nil, err
	}
	faces, err := stencil.DiscretiseDiagonal(vec.Default, m, k.Diagonal, shift)
	if err != nil {
		return nil, err
	}
	walls := tensorMedium{faces, k.Diagonal, rho}.wallGains(g)
	var kernel stencil.Kernel = faces
	if rho != nil {
		kernel = insulate(stencil.NewTensor(vec.Default, faces, rho))
	}
	t := &Tensor{}
	t.local = newLocal(t, g, kernel, kernel.Apply, faces.NullSpace(vec.Default), walls)
	return t, nil
}

// Traits reports that A is symmetric and positive.
func (t *Tensor) Traits() krylov.Traits { return krylov.Traits{Symmetric: true, Positive: true} }

func (k TensorField) checkComponents(g *fdgrid.Grid) error {
	dims := g.Dims()
	if pairs := dims * (dims - 1) / 2; len(k.Diagonal) != dims || len(k.Cross) != 0 && len(k.Cross) != pairs {
		return fmt.Errorf("%w: the tensor has %d diagonal and %d cross components, but the %v grid needs %d and %d",
			core.ErrShape, len(k.Diagonal), len(k.Cross), g, dims, pairs)
	}
	for a := range dims {
		for b := a; b < dims && (b == a || len(k.Cross) > 0); b++ {
			component := k.Diagonal[a]
			if b != a {
				component = k.Cross[stencil.Pair(a, b)]
			}
			if err := checkField(fmt.Sprintf("component (%d, %d) of the tensor", a, b), component, g); err != nil {
				return err
			}
		}
	}
	return nil
}

func checkField(name string, field []float64, g *fdgrid.Grid) error {
	if err := stencil.CheckCells(name, field, mesh.Of(g)); err != nil {
		return err
	}
	return core.Finite(vec.Default, name, field, g.Shape())
}

// correlations returns ρ for each pair of axes, or names the first cell where K is not definite.
func (k TensorField) correlations(g *fdgrid.Grid) (rho [][]float64, err error) {
	n := g.Size()
	for range k.Cross {
		rho = append(rho, vec.New(n))
	}
	bad := par.ReduceRange(vec.Default.Team, n, func(lo, hi int) int {
		for i := lo; i < hi; i++ {
			var root, r [3]float64
			positive := true
			for a, diagonal := range k.Diagonal {
				root[a], positive = math.Sqrt(diagonal[i]), positive && diagonal[i] > 0
				for b := 0; b < a && rho != nil; b++ {
					p := stencil.Pair(a, b)
					r[p] = k.Cross[p][i] / (root[a] * root[b])
					rho[p][i] = r[p]
				}
			}
			// Sylvester's criterion, with room for the rounding of ρ.
			minor, coupling := 1-r[0]*r[0], r[2]-r[0]*r[1]
			if !(positive && minor > 8*roundoff && minor*(1-r[1]*r[1]-8*roundoff) > coupling*coupling) {
				return i
			}
		}
		return n
	}, func(i, j int) int { return min(i, j) })
	if bad < n {
		return nil, fmt.Errorf("%w: the tensor is not positive definite at %s", core.ErrInvalid, core.Place(bad, g.Shape()))
	}
	return rho, nil
}
