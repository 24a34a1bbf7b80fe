package main

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/matprobe/matprobe/internal/app/matrixfree"
	"github.com/matprobe/matprobe/internal/kernel/vec"
	"github.com/matprobe/matprobe/krylov"
	"github.com/matprobe/matprobe/precond"
)

// printProducts shows the products with A that the operators with no matrix take, probes included.
func printProducts() error {
	const seeds = 3
	fmt.Printf("\nProducts to 1e-6 on %d media. \"Fails\" means no convergence in %d iterations.\n", seeds, mostIterations)
	for i, kinds := range [][]matrixfree.Kind{matrixfree.Kinds, matrixfree.Awkward} {
		heading([]string{"operator", "awkward operator"}[i], "unknowns", "none, on the first", "auto", "which ends with")
		for _, k := range kinds {
			if !wanted(k.Name) {
				continue
			}
			first := k.Make(k.Side, 1)
			plain, _, err := countProducts(first, false)
			var counts, names []string
			for seed := uint64(1); seed <= seeds && err == nil; seed++ {
				var count, name string
				count, name, err = countProducts(k.Make(k.Side, seed), true)
				counts, names = append(counts, count), append(names, name)
			}
			if err != nil {
				return fmt.Errorf("%s: %w", k.Name, err)
			}
			row(k.Name, fmt.Sprint(first.A.Size()), plain, strings.Join(counts, ", "), strings.Join(slices.Compact(slices.Sorted(slices.Values(names))), " or "))
		}
	}
	return nil
}

const mostIterations = 2000

func countProducts(in matrixfree.Instance, auto bool) (count, family string, err error) {
	var products int
	var c krylov.Preconditioner
	a := in.Counted(&products)
	if auto {
		if c, err = precond.NewAuto(a, in.Grid, in.Settings()); err != nil {
			return "", "", err
		}
	}
	result, err := krylov.Solve(context.Background(), vec.New(a.Size()), a, in.RHS(), c, &krylov.Settings{Tolerance: 1e-6, MaxIterations: mostIterations})
	if last, ok := cmp.Or(result.Fallback, c).(*precond.Auto); ok {
		family = last.Name()
	}
	if errors.Is(err, krylov.ErrNotConverged) {
		return "fails", family, nil
	}
	return fmt.Sprint(products), family, err
}
