package main

import (
	"errors"
	"fmt"
	"strconv"
	"strings"

	"github.com/spf13/pflag"

	"github.com/matprobe/matprobe/fdgrid"
	"github.com/matprobe/matprobe/internal/fieldio"
)

// problemFlags describe A and b.
type problemFlags struct {
	coef, rhs           string
	size                string
	contrast, roughness float64
	bc, shift, spacing  string
	maxCells            int
}

func (f *problemFlags) register(flags *pflag.FlagSet) {
	flags.StringVar(&f.coef, "coef", "", "the coefficient alpha, a .npy `file` with 1 to 3 axes (default: the paper's medium)")
	flags.StringVar(&f.rhs, "rhs", "", "the right-hand side, a .npy `file` of the same shape (default: seeded noise)")
	flags.StringVar(&f.size, "size", "101", "the `cells` of the paper's medium: 256 for a square, or a shape such as 64x64x64")
	flags.Float64Var(&f.contrast, "contrast", 10, "the contrast `T` of the paper's medium")
	flags.Float64Var(&f.roughness, "roughness", 2, "the roughness `gamma` of the paper's medium")
	flags.StringVar(&f.bc, "bc", "periodic", "periodic, dirichlet or neumann: one `name`, or one per axis with commas")
	flags.StringVar(&f.shift, "shift", "0", "the shift `sigma`: a number, or a .npy file")
	flags.StringVar(&f.spacing, "spacing", "", "the cell `width`, or one per axis with commas (default: 1/longest axis)")
	flags.IntVar(&f.maxCells, "max-cells", fieldio.DefaultMaxCells, "refuse a grid of more than `n` cells")
}

func (f *problemFlags) check(flags *pflag.FlagSet) error {
	// An unset shell variable must not stand for the default.
	for _, name := range []string{"coef", "rhs", "out", "shift", "spacing"} {
		if flags.Changed(name) && flags.Lookup(name).Value.String() == "" {
			return fmt.Errorf("--%s is empty", name)
		}
	}
	for _, name := range []string{"size", "contrast", "roughness"} {
		if f.coef != "" && flags.Changed(name) {
			return fmt.Errorf("--%s describes the paper's medium, and cannot go with --coef", name)
		}
	}
	return checkCounts(flags, "max-cells")
}

// checkCounts reports an integer flag that was given a value below 1.
func checkCounts(flags *pflag.FlagSet, names ...string) error {
	for _, name := range names {
		if n, _ := flags.GetInt(name); flags.Changed(name) && n < 1 {
			return fmt.Errorf("--%s is %d; it must be at least 1", name, n)
		}
	}
	return nil
}

// shape returns the shape that --size names.
func (f *problemFlags) shape() ([]int, error) {
	shape, err := parseList(strings.ToLower(f.size), "x", strconv.Atoi)
	if err != nil {
		return nil, fmt.Errorf("--size: %q is not a size such as 256 or 64x64x64", f.size)
	}
	if len(shape) == 1 {
		shape = append(shape, shape[0])
	}
	_, err = fieldio.CountCells(shape, f.maxCells)
	return shape, blame("--size", err)
}

// configure gives a grid the boundaries and the spacing of the flags.
func (f *problemFlags) configure(g *fdgrid.Grid) (*fdgrid.Grid, error) {
	boundaries, err := parseList(f.bc, ",", fdgrid.ParseBoundary)
	if err != nil {
		return nil, blame("--bc", err)
	}
	if g, err = g.WithBoundaries(boundaries...); err != nil || f.spacing == "" {
		return g, blame("--bc", err)
	}
	widths, err := parseList(f.spacing, ",", parseFloat)
	if err != nil {
		return nil, fmt.Errorf("--spacing: %q is not a number or a list such as 0.5,2", f.spacing)
	}
	g, err = g.WithSpacing(widths...)
	return g, blame("--spacing", err)
}

// shiftNumber returns --shift as a number, unless it names a file.
func (f *problemFlags) shiftNumber() (sigma float64, ok bool) {
	sigma, err := parseFloat(f.shift)
	return sigma, !errors.Is(err, strconv.ErrSyntax)
}

func parseFloat(word string) (float64, error) { return strconv.ParseFloat(word, 64) }

func parseList[T any](list, separator string, parse func(string) (T, error)) ([]T, error) {
	var values []T
	for word := range strings.SplitSeq(list, separator) {
		value, err := parse(strings.TrimSpace(word))
		if err != nil {
			return nil, err
		}
		values = append(values, value)
	}
	return values, nil
}

// blame puts the flag or the file that caused an error before it.
func blame(source string, err error) error {
	if err == nil {
		return nil
	}
	return fmt.Errorf("%s: %w", source, err)
}
