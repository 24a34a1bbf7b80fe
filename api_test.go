package matprobe_test

import (
	"reflect"
	"testing"

	"github.com/stretchr/testify/assert"

	"github.com/matprobe/matprobe/fdgrid"
	"github.com/matprobe/matprobe/krylov"
	"github.com/matprobe/matprobe/operators"
	"github.com/matprobe/matprobe/precond"
	"github.com/matprobe/matprobe/probe"
	"github.com/matprobe/matprobe/symbol"
)

// Every method, promoted ones too, survives a zero receiver and names no internal type.
func TestMethodsOfZeroValues(t *testing.T) {
	for _, zero := range []any{
		&fdgrid.Grid{}, &krylov.Solver{},
		&operators.Advection{}, &operators.Elliptic{}, &operators.Foveation{}, &operators.Func{},
		&operators.Matrix{}, &operators.Spectral{}, &operators.Tensor{},
		&precond.Auto{}, &precond.Bands{}, &precond.Flux{}, &precond.Green{}, &precond.GreenJacobi{},
		&precond.Aggregation{}, &precond.Layers{}, &precond.Jacobi{}, &precond.Multigrid{}, &precond.Probe{}, &precond.TwoLevel{},
		&symbol.Basis{}, &symbol.Discrete{}, &symbol.Expansion{},
		&probe.Conditioning{}, &probe.Fit[float64]{}, &probe.Fit[complex128]{}, &probe.Stencil{},
	} {
		v := reflect.ValueOf(zero)
		for i := range v.NumMethod() {
			method, name := v.Method(i), v.Type().String()+"."+v.Type().Method(i).Name
			var arguments []reflect.Value
			for in := range method.Type().Ins() {
				assertPublic(t, name, in)
				arguments = append(arguments, reflect.Zero(in))
			}
			for out := range method.Type().Outs() {
				assertPublic(t, name, out)
			}
			if method.Type().IsVariadic() {
				arguments = arguments[:len(arguments)-1]
			}
			assert.NotPanics(t, func() { method.Call(arguments) }, name)
		}
	}
}

func assertPublic(t *testing.T, method string, typ reflect.Type) {
	t.Helper()
	for typ.Kind() == reflect.Pointer || typ.Kind() == reflect.Slice {
		typ = typ.Elem()
	}
	assert.NotContains(t, typ.PkgPath(), "/internal/", method)
}
