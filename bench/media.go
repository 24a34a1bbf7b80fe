package main

import (
	"errors"
	"path/filepath"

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
func segmented(name string, other float64) medium {
	return func() (fieldio.Field, error) {
		f, err := stored(name)()
		for i, v := range f.Values {
			if f.Values[i] = other; v == 0 {
				f.Values[i] = 1
			}
		}
		return f, err
	}
}

// noise returns the right-hand side of every case.
func noise(n int) []float64 {
	b := vec.New(n)
	vec.Default.Gaussian(b, 9, 9)
	vec.Default.RemoveMean(b)
	return b
}
