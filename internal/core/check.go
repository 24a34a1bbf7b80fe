package core

import (
	"errors"
	"fmt"
	"reflect"
	"strconv"
	"strings"

	"github.com/matprobe/matprobe/internal/kernel/peers"
	"github.com/matprobe/matprobe/internal/kernel/vec"
)

// The kinds of bad input.
var (
	ErrShape     = errors.New("wrong shape")
	ErrNotFinite = errors.New("not finite")
	ErrInvalid   = errors.New("invalid argument")
)

// ErrUnsuited means that an operator is not of the kind that a method assumes.
var ErrUnsuited = errors.New("the preconditioner does not suit the operator")

// ErrNotDistributed completes a sentence about what several processes cannot share.
var ErrNotDistributed = errors.New("is not distributed: it works in one process only")

// Unsuited returns an error that matches [ErrUnsuited].
func Unsuited(format string, args ...any) error {
	return fmt.Errorf("%w: %w", ErrUnsuited, fmt.Errorf(format, args...))
}

// Len reports a vector that does not have n entries.
func Len(name string, x []float64, n int) error {
	if len(x) != n {
		return fmt.Errorf("%w: %s has %d entries, want %d", ErrShape, name, len(x), n)
	}
	return nil
}

// Apply checks the arguments of a product with an n×n operator.
func Apply(dst, x []float64, n int) error {
	if err := Len("x", x, n); err != nil {
		return err
	}
	return Len("dst", dst, n)
}

// Finite reports the first NaN or infinity in x. The place is a cell of the
// shape, or a plain index if the shape is nil.
func Finite(env *vec.Env, name string, x []float64, shape []int) error {
	if i := env.FirstNonFinite(x); i >= 0 {
		return fmt.Errorf("%w: %s is %v at %s", ErrNotFinite, name, env.At(x, i), Place(i, shape))
	}
	return nil
}

// NotNil reports a nil interface, or one that holds a nil pointer or function.
func NotNil[T any](name string, value T) error {
	v := reflect.ValueOf(value)
	if !v.IsValid() || (v.Kind() == reflect.Pointer || v.Kind() == reflect.Func) && v.IsNil() {
		return fmt.Errorf("%w: %s is nil", ErrInvalid, name)
	}
	return nil
}

// A grid is a *fdgrid.Grid.
type grid interface {
	Dims() int
	Distributed() bool
}

// AnyGrid reports a grid that is nil or does not come from its constructor.
func AnyGrid(g grid) error {
	if NotNil("", g) != nil || g.Dims() == 0 {
		return fmt.Errorf("%w: no grid was given; make one with fdgrid.New", ErrInvalid)
	}
	return nil
}

// Grid is [AnyGrid] for what works in one process only.
func Grid(g grid) error {
	if err := AnyGrid(g); err != nil || !g.Distributed() {
		return err
	}
	return fmt.Errorf("%w: several ranks share the grid, and this %w", ErrInvalid, ErrNotDistributed)
}

// Same reports a setting, in words, that differs between the processes. They would fall out of step.
func Same(g *peers.Group, name string, text func() string) error {
	if g == nil || g.Same(text()) {
		return nil
	}
	return fmt.Errorf("%w: the ranks were not all given the same %s", ErrInvalid, name)
}

// Place names entry i as "cell (3, 4)", or as "index 7" if the shape is nil.
func Place(i int, shape []int) string {
	if len(shape) == 0 {
		return "index " + strconv.Itoa(i)
	}
	cell := make([]int, len(shape))
	for a := len(shape) - 1; a >= 0; a-- {
		cell[a], i = i%shape[a], i/shape[a]
	}
	return "cell (" + join(cell, ", ") + ")"
}

// Shape formats a shape as "301x941".
func Shape(shape []int) string { return join(shape, "x") }

func join(values []int, separator string) string {
	words := make([]string, len(values))
	for i, v := range values {
		words[i] = strconv.Itoa(v)
	}
	return strings.Join(words, separator)
}
