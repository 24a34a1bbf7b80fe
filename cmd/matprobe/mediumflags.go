package main

import (
	"cmp"
	"errors"
	"fmt"
	"math"

	"github.com/spf13/pflag"

	"github.com/matprobe/matprobe/fdgrid"
	"github.com/matprobe/matprobe/internal/app/fieldio"
	"github.com/matprobe/matprobe/operators"
)

// mediumFlags describe α and its grid.
type mediumFlags struct {
	coef, shape, dtype, phases string
	size                       string
	contrast, roughness        float64
	bc, spacing                string
	maxCells                   int

	sawRaw  bool     // some input has been read with --dtype
	vectors float64  // of float64 a cell that the command needs, if more than a solve does
	session *session // that loads the medium
}

// A medium is a coefficient on a grid.
type medium struct {
	name  string
	grid  *fdgrid.Grid
	alpha []float64
	// diagonal holds one coefficient for each axis, or is nil. Alpha is then the first.
	diagonal [][]float64
}

// paperFlags are the flags of the medium that stands in for a file.
var paperFlags = []string{"size", "contrast", "roughness"}

func (f *mediumFlags) register(flags *pflag.FlagSet, ranks int) {
	flags.StringVar(&f.coef, "coef", "", "the `file` of alpha, with 1 to 3 axes: .npy, .npz, PNG, TIFF, a folder or zip of slices, .vti, raw, text, CSV, GRDECL, GSLIB or .mtx, with FILE:NAME to pick an array; or one file per axis with commas, for a diagonal tensor (default: the paper's medium)")
	flags.StringVar(&f.shape, "shape", "", "the `cells` of a file with no header, such as 100x100x100, slowest axis first")
	flags.StringVar(&f.dtype, "dtype", "", "the `type` of a raw file, such as uint8, float32 or '>u2'")
	flags.StringVar(&f.phases, "phases", "", "the coefficient of each stored value, as a `list` such as 0=1,255=10")
	flags.StringVar(&f.size, "size", "101", "the `cells` of the paper's medium: 256 for a square, or a shape such as 64x64x64")
	flags.Float64Var(&f.contrast, "contrast", 10, "the contrast `T` of the paper's medium")
	flags.Float64Var(&f.roughness, "roughness", 2, "the roughness `gamma` of the paper's medium")
	flags.StringVar(&f.bc, "bc", "periodic", "periodic, dirichlet, neumann or robin=BETA, or lower/upper for the two ends: one `kind`, or one per axis with commas")
	flags.StringVar(&f.spacing, "spacing", "", "the cell `width`, or one per axis with commas; each is a number, or a file with one width a cell (default: 1/longest axis)")
	flags.IntVar(&f.maxCells, "max-cells", min(fieldio.DefaultMaxCells, math.MaxInt/ranks)*ranks, "refuse a grid of more than `n` cells")
}

func (f *mediumFlags) check(flags *pflag.FlagSet) error {
	return cmp.Or(
		checkNotEmpty(flags),
		refuse(flags, f.coef != "", "describes the paper's medium, and cannot go with --coef", paperFlags...),
		refuse(flags, f.coef == "", "maps the values in a file, and needs --coef", "phases"),
		checkCounts(flags, "max-cells"),
		f.checkDType(),
	)
}

func (f *mediumFlags) checkDType() error {
	if f.dtype == "" {
		return nil
	}
	return fieldio.CheckDType(f.dtype)
}

// checkDTypeUsed refuses a --dtype that none of the inputs, now read, has needed.
func (f *mediumFlags) checkDTypeUsed() error {
	if f.dtype != "" && !f.sawRaw {
		return errors.New("--dtype describes a raw file, but every input is text or has a header that gives its type; leave it out")
	}
	return nil
}

func (f *mediumFlags) loadMedium() (m medium, err error) {
	if f.coef == "" {
		m, err = f.paperMedium()
	} else {
		m, err = f.readMedium()
	}
	if err == nil {
		m.grid, err = f.configure(m.grid)
	}
	return m, err
}

func (f *mediumFlags) paperMedium() (m medium, err error) {
	shape, err := parseShape(f.size)
	if err != nil {
		return m, blame("--size", err)
	}
	if len(shape) == 1 {
		shape = append(shape, shape[0])
	}
	if m.grid, err = f.newGrid(shape); err != nil {
		return m, blame("--size", err)
	}
	if err := f.checkMemory(m.grid); err != nil {
		return m, err
	}
	m.name = fmt.Sprintf("the paper's medium (contrast %v, roughness %v)", f.contrast, f.roughness)
	m.alpha, err = operators.PaperMedium(m.grid, f.contrast, f.roughness)
	return m, err
}

// inputs returns the names of the files to read, among others that are none.
func (f *mediumFlags) inputs() []string {
	return append(f.coefFiles(), splitList(f.spacing)...)
}

// givenGrid returns the grid of --shape, or nil.
func (f *mediumFlags) givenGrid() (*fdgrid.Grid, error) {
	if f.shape == "" {
		return nil, nil
	}
	shape, err := parseShape(f.shape)
	if err != nil {
		return nil, blame("--shape", err)
	}
	g, err := f.newGrid(shape)
	return g, blame("--shape", err)
}

func (f *mediumFlags) newGrid(shape []int) (*fdgrid.Grid, error) {
	if _, err := fieldio.CountCells(shape, f.maxCells); err != nil {
		return nil, err
	}
	g, err := fdgrid.NewDistributed(f.session.comm, shape...)
	return g, f.session.adviseOnThinGrid(shape, err)
}
