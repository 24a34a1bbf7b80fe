package simd

import (
	"fmt"
	"math/rand/v2"
	"reflect"
	"testing"

	"github.com/stretchr/testify/require"
)

// positive keeps quotients and roots well conditioned.
func positive[T Float](rng *rand.Rand, n int) []T {
	x := make([]T, n)
	for i := range x {
		x[i] = T(0.5 + rng.Float64())
	}
	return x
}

// run calls a kernel on seeded arguments and returns every number that it could have changed.
func run(f reflect.Value, length int, ints []int) (out []float64) {
	rng := rand.New(rand.NewPCG(1, 2))
	var args []reflect.Value
	for i := range f.Type().NumIn() {
		var arg any
		switch f.Type().In(i).String() {
		case "[]float64":
			arg = positive[float64](rng, length+128)[1 : 1+length]
		case "[]float32":
			arg = positive[float32](rng, length+128)[1 : 1+length]
		case "float64":
			arg = rng.NormFloat64()
		case "[]int":
			at := rng.Perm(length / 32)
			for j := range at {
				at[j] *= 32
			}
			arg = at
		case "int":
			arg, ints = ints[0], ints[1:]
		}
		args = append(args, reflect.ValueOf(arg))
	}
	for _, v := range append(f.Call(args), args...) {
		if v.CanFloat() {
			out = append(out, v.Float())
		} else if v.Kind() == reflect.Slice && v.Index(0).CanFloat() {
			for v, j := v.Slice(0, v.Cap()), 0; j < v.Len(); j++ {
				out = append(out, v.Index(j).Float())
			}
		}
	}
	return out
}

func requireTwins(t *testing.T, name string, got, want reflect.Value, tolerance float64, length int, ints ...int) {
	t.Helper()
	require.InDeltaSlice(t, run(want, length, ints), run(got, length, ints), tolerance, name)
}

func TestStreamAssemblyEqualsGo(t *testing.T) {
	for _, set := range supported() {
		got, want := reflect.ValueOf(set.streams), reflect.ValueOf(goStreams)
		for i := 1; i < got.NumField(); i++ {
			tolerance := 1e-13
			if got.Field(i).Type().In(0).String() == "[]float32" {
				tolerance = 1e-6
			}
			requireTwins(t, set.name+" "+got.Type().Field(i).Name, got.Field(i), want.Field(i), tolerance, 96)
		}
	}
}

func TestPanelAssemblyEqualsGo(t *testing.T) {
	for _, set := range supported() {
		testPanels(t, set.name, &set.panels32, &goKernels.panels32, 2e-5)
		testPanels(t, set.name, &set.panels64, &goKernels.panels64, 1e-13)
	}
}

func testPanels[T Float](t *testing.T, set string, got, want *Panels[T], tolerance float64) {
	compare := func(name string, got, want any, ints ...int) {
		requireTwins(t, set+" "+name, reflect.ValueOf(got), reflect.ValueOf(want), tolerance, 2048, ints...)
	}
	compare("Transpose", got.Transpose, want.Transpose, 40, 700, 60, 17, 3)
	compare("Product", got.Product, want.Product, 37, 11, 41, 9)
	for radix, b := range got.Radix {
		name := fmt.Sprint("radix ", radix)
		compare(name, b.Forward, want.Radix[radix].Forward, 96, 3)
		compare(name, b.Inverse, want.Radix[radix].Inverse, 96, 3)
		compare(name, b.ForwardLeaf, want.Radix[radix].ForwardLeaf, 3)
		compare(name, b.InverseLeaf, want.Radix[radix].InverseLeaf, 3)
	}
	g, w := reflect.ValueOf(got.lanewise), reflect.ValueOf(want.lanewise)
	for i := range g.NumField() {
		if g.Field(i).Kind() == reflect.Func {
			for _, count := range []int{0, 5} {
				compare(g.Type().Field(i).Name, g.Field(i).Interface(), w.Field(i).Interface(), count)
			}
		}
	}
}

func TestEveryLengthIsCovered(t *testing.T) {
	rng := rand.New(rand.NewPCG(3, 4))
	for n := range 80 {
		x, y, dst := positive[float64](rng, n), positive[float64](rng, n), make([]float64, n+1)
		var dot, largest float64
		want := make([]float64, n+1)
		for i := range x {
			x[i] -= 1.2
			dot, largest, want[i] = dot+x[i]*y[i], max(largest, x[i], -x[i]), 2*x[i]-3*y[i]
		}
		require.InDelta(t, dot, Dot(x, y), 1e-13)
		require.Equal(t, largest, MaxAbs(x))
		Combine(dst[:n], 2, x, -3, y)
		require.InDeltaSlice(t, want, dst, 1e-14)
	}
}
