package main

import (
	"errors"
	"math"
	"math/rand/v2"
	"path/filepath"
	"slices"

	"github.com/matprobe/matprobe/fdgrid"
	"github.com/matprobe/matprobe/internal/app/cases"
	"github.com/matprobe/matprobe/internal/app/fieldio"
	"github.com/matprobe/matprobe/internal/kernel/vec"
)

// A medium makes a coefficient when it is needed.
type medium func() (fieldio.Field, error)

var errNoData = errors.New("no folder of real data was given")

func paper(contrast float64, shape ...int) medium {
	return func() (fieldio.Field, error) {
		g, err := fdgrid.New(shape...)
		if err != nil {
			return fieldio.Field{}, err
		}
		alpha, err := cases.Paper(contrast)(g)
		return fieldio.Field{Shape: shape, Values: alpha}, err
	}
}

func stored(name string) medium {
	return func() (fieldio.Field, error) {
		if *dataFolder == "" {
			return fieldio.Field{}, errNoData
		}
		return fieldio.Read(filepath.Join(*dataFolder, "fields", name), fieldio.ReadSettings{})
	}
}

// segmented gives 1 to the cells that store 0, and the other value to the rest.
func segmented(name string, other float64) medium { return phases(name, 1, other) }

func phases(name string, zero, other float64) medium {
	return func() (fieldio.Field, error) {
		f, err := stored(name)()
		for i, v := range f.Values {
			if f.Values[i] = other; v == 0 {
				f.Values[i] = zero
			}
		}
		return f, err
	}
}

// bubbles is one over the density, for air in water.
func bubbles(n, count int) medium {
	return func() (fieldio.Field, error) {
		alpha, rng := slices.Repeat([]float64{1}, n*n), rand.New(rand.NewPCG(3, 3))
		for range count {
			y, x, radius := rng.Float64()*float64(n), rng.Float64()*float64(n), (0.02+0.06*rng.Float64())*float64(n)
			for i := range alpha {
				if math.Hypot(float64(i/n)-y, float64(i%n)-x) < radius {
					alpha[i] = 1000
				}
			}
		}
		return fieldio.Field{Shape: []int{n, n}, Values: alpha}, nil
	}
}

// noise returns the right-hand side of every case.
func noise(n int) []float64 {
	b := vec.New(n)
	vec.Default.Gaussian(b, 9, 9)
	vec.Default.RemoveMean(b)
	return b
}
