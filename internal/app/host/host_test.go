package host

import (
	"math"
	"slices"
	"testing"

	"github.com/stretchr/testify/require"
	"gonum.org/v1/gonum/floats"

	"github.com/matprobe/matprobe/internal/app/matrixfree"
	"github.com/matprobe/matprobe/internal/kernel/par"
	"github.com/matprobe/matprobe/internal/kernel/vec"
)

func must(t *testing.T, work func(*Call) error) {
	t.Helper()
	status, message := Run(work)
	require.Equal(t, OK, status, message)
}

func TestAPanicOnAnyThreadIsAStatusAndFreesItsHandles(t *testing.T) {
	panics := true
	a, err := new(Call).FromCallback(4, func(y, x []float64) int {
		vec.Default.For(64, 64*par.Block, func(i int) {
			if panics && i == 63 {
				panic("on a helper")
			}
		})
		copy(y, x)
		return 0
	}, "")
	require.NoError(t, err)
	var s Handle
	must(t, func(c *Call) (err error) { s, err = c.NewSolver(a, 0, "precond=none"); return err })
	b, x := []float64{1, 2, 3, 4}, make([]float64, 4)
	solve := func(c *Call) error { _, err := c.Solve(s, b, x); return err }

	status, message := Run(solve)
	require.Equal(t, Internal, status)
	require.Contains(t, message, "on a helper")
	panics = false
	must(t, solve)
	require.InDeltaSlice(t, b, x, 1e-12)
}

func TestCancelEndsAnUpdateAndKeepsThePreconditioner(t *testing.T) {
	for _, options := range []string{"", "precond=multigrid"} {
		const n = 1000
		first, err := new(Call).FromCoefficients(slices.Repeat([]float64{1}, n), "shape=1000 shift=1")
		require.NoError(t, err)
		var p Handle
		must(t, func(c *Call) (err error) { p, err = c.NewPreconditioner(first, options); return err })
		second, err := new(Call).FromCallback(n, func(y, x []float64) int {
			require.NoError(t, Cancel(p))
			copy(y, x)
			return 0
		}, "shape=1000")
		require.NoError(t, err)
		x, before, after := vec.New(n), vec.New(n), vec.New(n)
		vec.Default.Gaussian(x, 0, 0)
		must(t, func(c *Call) error { return c.Apply(p, false, x, before) })

		status, _ := Run(func(c *Call) error { return c.Update(p, second) })
		require.Equal(t, Cancelled, status)
		must(t, func(c *Call) error { return c.Apply(p, false, x, after) })
		require.Equal(t, before, after)
	}
}

// The host may free what its callback needs once the set-up is over, and its CG needs symmetry.
func TestAPreconditionerStandsAlone(t *testing.T) {
	for _, kind := range slices.Concat(matrixfree.Kinds, matrixfree.Awkward) {
		t.Run(kind.Name, func(t *testing.T) {
			in, products := kind.Make(32, 1), 0
			n := in.A.Size()
			a := new(Call).register(&operator{layout: layout{size: n, grid: in.Grid, components: max(1, in.Components)}, a: &callback{size: n, product: func(y, x []float64) int {
				products++
				require.NoError(t, in.A.Apply(y, x))
				return 0
			}}}, parseOptions(""))
			if in.Grid != nil && in.Grid.Size()*max(1, in.Components) != n {
				t.Skip("a host has no complex operators")
			}
			var p Handle
			must(t, func(c *Call) (err error) { p, err = c.NewPreconditioner(a, ""); return err })
			asymmetry := func(h Handle) float64 {
				u, v, hu, hv := vec.New(n), vec.New(n), vec.New(n), vec.New(n)
				vec.Default.Gaussian(u, 5, 0)
				vec.Default.Gaussian(v, 5, 1)
				must(t, func(c *Call) error { return c.Apply(h, false, u, hu) })
				must(t, func(c *Call) error { return c.Apply(h, false, v, hv) })
				return math.Abs(floats.Dot(v, hu)-floats.Dot(u, hv)) / floats.Norm(hu, 2)
			}
			inSetUp, ofC := products, asymmetry(p)
			require.Equal(t, inSetUp, products)
			if asymmetry(a) < 1e-10 {
				require.Less(t, ofC, 1e-10)
			}
		})
	}
}

func TestBadOptionsAreNamed(t *testing.T) {
	for options, words := range map[string]string{
		"":                               "shape",
		"shape":                          "key=value",
		"shape=2,x":                      "whole number",
		"shape=2,3":                      "6",
		"bc=neumann":                     "need a shape",
		"shape=4 bc=neumann/periodic":    "periodic",
		"shape=4 bc=neumann,neumann":     "1 axes",
		"shape=4 spacing=1/2":            "2",
		"shape=4 spacing=-1":             "positive",
		"shape=4 shift=nan":              "NaN",
		"shape=4 tol=1":                  "shape, bc, spacing, shift",
		"shape=4000000000,4000000000,40": "cells",
	} {
		status, message := Run(func(c *Call) error { _, err := c.FromCoefficients([]float64{1, 1, 1, 1}, options); return err })
		require.Equal(t, BadArgument, status, options)
		require.Contains(t, message, words, options)
	}
}
