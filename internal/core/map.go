package core

import (
	"fmt"
	"math"
	"slices"

	"github.com/matprobe/matprobe/internal/kernel/vec"
)

// A Linear is an operator or a preconditioner.
type Linear interface {
	Apply(dst, x []float64) error
}

// What a kernel can do. Its vectors have the right length and do not overlap.
type (
	// A Multiplier sets dst = Ax.
	Multiplier interface {
		Apply(env *vec.Env, dst, x []float64)
	}
	// A FallibleMultiplier is one that may call the user's code.
	FallibleMultiplier interface {
		Multiply(env *vec.Env, dst, x []float64) error
	}
	// A Dotter sets dst = Ax and returns x·Ax, in one pass over memory.
	Dotter interface {
		ApplyDot(env *vec.Env, dst, x []float64) float64
	}
)

// A Map multiplies by an operator or a preconditioner in some surroundings, by the
// fastest route that it offers.
type Map struct {
	*vec.Env
	// Products counts the products so far.
	Products int

	multiply func(env *vec.Env, dst, x []float64) error
	dotter   Dotter
}

// NewMap returns the map of a.
func NewMap(env *vec.Env, a Linear) *Map {
	m := &Map{Env: env}
	m.dotter, _ = Ask[Dotter](a)
	if k, ok := Ask[FallibleMultiplier](a); ok {
		m.multiply = k.Multiply
	} else if k, ok := Ask[Multiplier](a); ok {
		m.multiply = Infallible(k.Apply)
	} else {
		m.multiply = Foreign(a.Apply)
	}
	return m
}

// Infallible adapts a product that cannot fail.
func Infallible(multiply func(env *vec.Env, dst, x []float64)) func(env *vec.Env, dst, x []float64) error {
	return func(env *vec.Env, dst, x []float64) error {
		multiply(env, dst, x)
		return nil
	}
}

// Foreign adapts a user's product, which must not see what borrowed memory held before.
func Foreign(multiply func(dst, x []float64) error) func(env *vec.Env, dst, x []float64) error {
	return func(env *vec.Env, dst, x []float64) error {
		env.Zero(dst)
		return env.Peers.Agree(multiply(slices.Clip(dst), slices.Clip(x)))
	}
}

// Apply sets dst = Ax.
func (m *Map) Apply(dst, x []float64) error {
	m.Products++
	return m.multiply(m.Env, dst, x)
}

// ApplyDot sets dst = Ax and returns x·Ax.
func (m *Map) ApplyDot(dst, x []float64) (float64, error) {
	if m.dotter != nil {
		m.Products++
		return m.dotter.ApplyDot(m.Env, dst, x), nil
	}
	if err := m.Apply(dst, x); err != nil {
		return 0, err
	}
	return m.Dot(x, dst), nil
}

// Probe is Apply for a set-up, to which a result that is not finite is an error.
func (m *Map) Probe(dst, x []float64) error {
	if m.Peers != nil { // whose loops do not watch the context
		if err := m.Ended(); err != nil {
			return err
		}
	}
	if err := m.Apply(dst, x); err != nil {
		return fmt.Errorf("probing the operator: %w", err)
	}
	return Finite(m.Env, "the operator's response to a probe", dst, nil)
}

// Asymmetry returns |v·Au − u·Av| for noise u and v of length n, relative to ‖Au‖, which is
// about the size of each term. The product must report a result that is not finite.
func Asymmetry(env *vec.Env, n int, apply func(dst, x []float64) error) (float64, error) {
	u, v, product := env.Borrow(n), env.Borrow(n), env.Borrow(n)
	defer env.Return(u, v, product)
	env.Gaussian(u, 0, 0)
	env.Gaussian(v, 0, 1)
	if err := apply(product, u); err != nil {
		return 0, err
	}
	vAu, size := env.Dot(v, product), env.Norm(product)
	if err := apply(product, v); err != nil {
		return 0, err
	}
	if uAv := env.Dot(u, product); uAv != vAu {
		return math.Abs(vAu-uAv) / size, nil
	}
	return 0, nil
}

// Replace sets dst = Cx, where ‖x‖₂ is given. In the same pass it takes the inner products of
// the result with x and with what dst held before. The two must not overlap.
type Replace func(env *vec.Env, dst, x []float64, norm float64) (withX, withOld float64)
