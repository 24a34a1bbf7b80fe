package main

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/spf13/pflag"

	"github.com/matprobe/matprobe/fdgrid"
	"github.com/matprobe/matprobe/internal/app/methods"
	"github.com/matprobe/matprobe/internal/choose"
	"github.com/matprobe/matprobe/internal/family/probing"
	"github.com/matprobe/matprobe/internal/family/probing/separable"
	"github.com/matprobe/matprobe/internal/kernel/vec"
	"github.com/matprobe/matprobe/krylov"
	"github.com/matprobe/matprobe/probe"
	"github.com/matprobe/matprobe/symbol"
)

// methodFlags describe how to solve. After resolve, options and krylov are complete.
type methodFlags struct {
	options choose.Options
	krylov  krylov.Settings

	precond, basis, noise, solver string
}

// probeFlags are the flags that only the family probe reads.
var probeFlags = []string{"basis", "modes", "terms", "probes", "order", "noise"}

func (f *methodFlags) register(flags *pflag.FlagSet) {
	flags.StringVar(&f.precond, "precond", "auto", "the `name` of the preconditioner: "+strings.Join(methods.Names(), ", "))
	flags.StringVar(&f.basis, "basis", "fourier", "probe: the `name` of the basis: fourier, chebyshev, disk or disk-normalised")
	flags.IntVar(&f.options.Probe.Modes, "modes", 0, "probe: `J`, the Fourier modes in x per axis (default: suits the grid)")
	flags.IntVar(&f.options.Probe.Terms, "terms", 0, "probe: `K`, the terms in frequency per axis (default: suits the grid)")
	flags.IntVar(&f.options.Probe.Probes, "probes", 0, "probe: `q`, the number of random vectors (default: suits the grid)")
	f.options.Probe.Order = flags.Float64("order", 0, "probe: the order `z` of A to correct for, or 0 for none (default: measured)")
	flags.StringVar(&f.noise, "noise", "gaussian", "probe: the `name` of the distribution, gaussian or rademacher")
	flags.Uint64Var(&f.options.Seed, "seed", 0, "probe, bands, one-term, nystrom: the `number` that fixes the random vectors")
	flags.StringVar(&f.solver, "solver", "auto", "the `name` of the Krylov method: auto, cg, fcg, gmres, fgmres, bicgstab or minres")
	flags.Float64Var(&f.krylov.Tolerance, "rtol", 1e-8, "the relative `residual` to reach")
	flags.IntVar(&f.krylov.MaxIterations, "maxit", 0, "stop after `n` iterations (default: suits the grid)")
}

// resolve completes the settings. With cond, the preconditioner must be exactly linear.
func (f *methodFlags) resolve(flags *pflag.FlagSet, cond bool) (err error) {
	if err := checkCounts(flags, "modes", "terms", "probes", "maxit"); err != nil {
		return err
	}
	if rtol := f.krylov.Tolerance; !(rtol > 0 && rtol < 1) {
		return fmt.Errorf("--rtol is %v; it must lie between 0 and 1", rtol)
	}
	if !vec.IsFinite(*f.options.Probe.Order) {
		return fmt.Errorf("--order is %v; it must be finite", *f.options.Probe.Order)
	}
	if !flags.Changed("order") {
		f.options.Probe.Order = nil
	}
	f.options.Bands.Seed = f.options.Seed
	basis, err := symbol.ParseFamily(f.basis)
	if err != nil {
		return blame("--basis", err)
	}
	noise, known := map[string]probe.Noise{"gaussian": probe.Gaussian, "rademacher": probe.Rademacher}[f.noise]
	if !known {
		return fmt.Errorf("--noise: %q is not one of gaussian, rademacher", f.noise)
	}
	f.options.Probe.Family, f.options.Probe.Noise = separable.Family(basis), probing.Noise{Kind: int(noise), Seed: f.options.Seed}
	f.krylov.AcceptInconsistent = true // the command warns instead
	f.krylov.Method, err = krylov.ParseMethod(f.solver)
	f.options.Single = !cond && slices.Contains([]krylov.Method{krylov.Auto, krylov.FlexibleCG, krylov.FlexibleGMRES}, f.krylov.Method)
	return blame("--solver", err)
}

// family returns the one family to use. The settings of probe imply it.
func (f *methodFlags) family(flags *pflag.FlagSet) (methods.Method, error) {
	if !flags.Changed("precond") && slices.ContainsFunc(probeFlags, flags.Changed) {
		return findFamily("probe")
	}
	chosen, err := findFamily(f.precond)
	if err != nil {
		return chosen, err
	}
	return chosen, refuse(flags, chosen.Name != "probe", "is a setting of probe, and cannot go with --precond "+chosen.Name, probeFlags...)
}

func findFamily(name string) (methods.Method, error) {
	f, err := methods.Find(name)
	return f, blame("--precond", err)
}

// build returns a family's preconditioner. The error matches [precond.ErrUnsuited] if it does not apply.
func (f *methodFlags) build(ctx context.Context, y methods.Method, a krylov.Operator, g *fdgrid.Grid) (methods.Preconditioner, error) {
	if err := checkFamilyMemory(y, a, g); err != nil {
		return nil, err
	}
	o := f.options
	if y.Family == choose.Green || y.Family == choose.GreenJacobi {
		o.Single = false // as baselines, they go with plain CG
	}
	c, err := y.Build(ctx, a, g, o)
	if errors.Is(err, choose.ErrNoGrid) {
		err = fmt.Errorf("%w, which --shape gives a matrix", err)
	}
	return c, err
}
