package main

import (
	"cmp"

	"github.com/spf13/pflag"
)

// problemFlags describe A and b.
type problemFlags struct {
	mediumFlags
	matrix, rhs, shift string
	components         int
	walls              []string
}

func (f *problemFlags) register(flags *pflag.FlagSet, ranks int) {
	f.mediumFlags.register(flags, ranks)
	flags.Lookup("shape").Usage += "; or the grid of a --matrix"
	flags.StringVar(&f.shift, "shift", "0", "the shift `sigma`: a number, or a file")
	flags.StringArrayVar(&f.walls, "wall", nil, "the `data` of a wall, such as 0:lower=1 or 2:upper=FILE: a value, an inward flux, or g of a Robin wall; may be repeated (default: 0)")
	flags.StringVar(&f.matrix, "matrix", "", "a Matrix Market `file`, or a .npz from scipy.sparse.save_npz, with A itself, in place of --coef")
	flags.IntVar(&f.components, "components", 0, "the `number` of unknowns that a --matrix has in each cell, side by side; --shape then counts cells (default 1)")
	flags.StringVar(&f.rhs, "rhs", "", "the `file` of the right-hand side, flat or in the shape of the grid, or of several along one more axis (default: seeded noise, or 0 with --wall)")
}

func (f *problemFlags) check(flags *pflag.FlagSet) error {
	stored := f.matrix != ""
	return cmp.Or(
		refuse(flags, stored, "cannot go with --matrix, which is the whole operator", append([]string{"coef", "phases", "shift", "wall"}, paperFlags...)...),
		f.mediumFlags.check(flags),
		refuse(flags, !stored, "needs --matrix", "components"),
		checkCounts(flags, "components"),
		refuse(flags, stored && f.shape == "", "describes a grid, which a --matrix has only with --shape", "bc", "spacing"),
		refuse(flags, !stored && f.coef == "", "needs --coef or --matrix; --size sets the cells of the paper's medium", "shape"),
		refuse(flags, cmp.Or(f.coef, f.rhs, f.shiftFile()) == "", "describes a file with no header, but there is none", "dtype"),
	)
}

// inputs returns the names of the files to read, with "" for each that is not given.
func (f *problemFlags) inputs() []string {
	names := append(f.mediumFlags.inputs(), f.matrix, f.rhs, f.shiftFile())
	for _, word := range f.walls {
		_, data, _ := parseWall(word)
		names = append(names, data)
	}
	return names
}

// shiftFile returns --shift unless it is a number.
func (f *problemFlags) shiftFile() string {
	if !isNumber(f.shift) {
		return f.shift
	}
	return ""
}
