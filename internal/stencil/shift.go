package stencil

import (
	"fmt"
	"slices"

	"github.com/matprobe/matprobe/internal/core"
	"github.com/matprobe/matprobe/internal/kernel/vec"
	"github.com/matprobe/matprobe/internal/mesh"
)

// A Shift is σ: a constant, and perhaps a field that adds to it.
type Shift struct {
	Constant float64
	Field    []float64
}

// ShiftTerm checks the two parts of σ, and returns their sum in each cell, or nil if it is 0 everywhere.
func ShiftTerm(env *vec.Env, m *mesh.Mesh, shift float64, field []float64) ([]float64, error) {
	s := Shift{shift, field}
	if err := s.check(env, m); err != nil {
		return nil, err
	}
	return s.sum(env, m, nil), nil
}

func (s Shift) check(env *vec.Env, m *mesh.Mesh) error {
	switch {
	case !vec.IsFinite(s.Constant):
		return fmt.Errorf("%w: the shift is %v", core.ErrNotFinite, s.Constant)
	case s.Constant < 0:
		return fmt.Errorf("%w: the shift is %v; it must not be negative", core.ErrInvalid, s.Constant)
	case s.Field == nil:
		return nil
	}
	if err := CheckCells("the shift", s.Field, m); err != nil {
		return err
	}
	return CheckNonNegative(env, "the shift", s.Field, m)
}

// sum returns σ in each cell, in the room if there is any, or nil if it is 0 everywhere.
func (s Shift) sum(env *vec.Env, m *mesh.Mesh, room []float64) []float64 {
	if s.Constant == 0 && !m.Peers().Any(slices.ContainsFunc(s.Field, func(v float64) bool { return v > 0 })) {
		return nil
	} else if room == nil {
		room = vec.New(m.Size)
	}
	if s.Field == nil {
		env.Affine(room, 0, room, s.Constant)
	} else {
		env.Affine(room, 1, s.Field, s.Constant)
	}
	return room
}
