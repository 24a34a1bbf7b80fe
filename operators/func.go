package operators

import (
	"cmp"
	"errors"
	"fmt"
	"slices"
	"sync"

	"github.com/matprobe/matprobe/fdgrid"
	"github.com/matprobe/matprobe/internal/core"
	"github.com/matprobe/matprobe/internal/kernel/vec"
	"github.com/matprobe/matprobe/internal/mesh"
	"github.com/matprobe/matprobe/krylov"
)

// FuncSettings are what is known of a function beyond its products. The zero
// value promises only that it is linear.
type FuncSettings struct {
	// Transpose sets dst = Aᵀx. A symmetric operator does not need it.
	Transpose func(dst, x []float64)
	// Traits are taken on trust. Positive implies Symmetric.
	Traits krylov.Traits
	// NullSpace is the null space of A, such as [krylov.Constants], or nil.
	NullSpace krylov.NullSpace
	// Grid, if not nil, is the one that the unknowns lie on. If it is distributed, n counts this rank's
	// unknowns, and all the ranks call the function together, each with its own slab of dst and x.
	Grid *fdgrid.Grid

	_ struct{} // literals must name their fields, so that more can be added
}

// A Func is an operator that is known only by a function.
type Func struct {
	linear
	settings FuncSettings
}

// A function is the kernel of a Func, or of its transpose.
type function struct {
	apply   func(dst, x []float64)
	calling *sync.Mutex
}

func (f function) Apply(env *vec.Env, dst, x []float64) {
	env.Zero(dst)
	f.calling.Lock()
	defer f.calling.Unlock()
	f.apply(slices.Clip(dst), slices.Clip(x))
}

// FromFunc returns the n×n operator whose product dst = Ax is computed by apply.
//
// The function receives a zeroed dst that does not overlap x, and must neither
// change x nor keep the two. It is never called concurrently.
func FromFunc(n int, apply func(dst, x []float64), s *FuncSettings) (*Func, error) {
	f, calling := &Func{}, new(sync.Mutex)
	if s != nil {
		f.settings = *s
	}
	layout, err := mesh.LayoutFor(f.settings.Grid, n)
	if err := layout.Peers.Agree(cmp.Or(checkSize(n, n), core.NotNil("the function", apply), err)); err != nil {
		return nil, err
	}
	if f.settings.Traits.Positive {
		f.settings.Traits.Symmetric = true
	}
	if f.settings.Traits.Symmetric && f.settings.Transpose == nil {
		f.settings.Transpose = apply
	}
	if f.linear = newLinear(f, n, function{apply, calling}, nil); f.settings.Transpose != nil {
		f.transpose = function{f.settings.Transpose, calling}.Apply
	}
	f.layout = layout
	return f, nil
}

// ApplyTranspose sets dst = Aᵀx. The error matches [errors.ErrUnsupported] if
// the settings gave neither a transpose nor symmetry.
func (f *Func) ApplyTranspose(dst, x []float64) error {
	if f.transpose == nil {
		return f.layout.Peers.Agree(fmt.Errorf("%w: the function has no transpose; set FuncSettings.Transpose or Traits.Symmetric", errors.ErrUnsupported))
	}
	return f.linear.ApplyTranspose(dst, x)
}

// Grid returns the one that the settings declared, or nil.
func (f *Func) Grid() *fdgrid.Grid { return f.settings.Grid }

// Traits returns the traits that the settings declared.
func (f *Func) Traits() krylov.Traits { return f.settings.Traits }

// NullSpace returns the null space that the settings declared.
func (f *Func) NullSpace() krylov.NullSpace { return f.settings.NullSpace }
