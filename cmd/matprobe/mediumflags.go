package main

import (
	"cmp"
	"errors"
	"fmt"
	"os"
	"strings"

	"github.com/spf13/pflag"

	"github.com/matprobe/matprobe/fdgrid"
	"github.com/matprobe/matprobe/internal/app/fieldio"
	"github.com/matprobe/matprobe/internal/core"
	"github.com/matprobe/matprobe/internal/kernel/vec"
	"github.com/matprobe/matprobe/operators"
)

// mediumFlags describe α and its grid.
type mediumFlags struct {
	coef, shape, dtype, phases string
	size                       string
	contrast, roughness        float64
	bc, spacing                string
	maxCells                   int

	sawRaw bool // some input has been read with --dtype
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

func (f *mediumFlags) register(flags *pflag.FlagSet) {
	flags.StringVar(&f.coef, "coef", "", "the `file` of alpha, with 1 to 3 axes: .npy, .npz[:name], PNG, TIFF, raw, text, CSV or .mtx; or one file per axis with commas, for a diagonal tensor (default: the paper's medium)")
	flags.StringVar(&f.shape, "shape", "", "the `cells` of a file with no header, such as 100x100x100, slowest axis first")
	flags.StringVar(&f.dtype, "dtype", "", "the `type` of a raw file, such as uint8, float32 or '>u2'")
	flags.StringVar(&f.phases, "phases", "", "the coefficient of each stored value, as a `list` such as 0=1,255=10")
	flags.StringVar(&f.size, "size", "101", "the `cells` of the paper's medium: 256 for a square, or a shape such as 64x64x64")
	flags.Float64Var(&f.contrast, "contrast", 10, "the contrast `T` of the paper's medium")
	flags.Float64Var(&f.roughness, "roughness", 2, "the roughness `gamma` of the paper's medium")
	flags.StringVar(&f.bc, "bc", "periodic", "periodic, dirichlet, neumann or robin=BETA, or lower/upper for the two ends: one `kind`, or one per axis with commas")
	flags.StringVar(&f.spacing, "spacing", "", "the cell `width`, or one per axis with commas; each is a number, or a file with one width a cell (default: 1/longest axis)")
	flags.IntVar(&f.maxCells, "max-cells", fieldio.DefaultMaxCells, "refuse a grid of more than `n` cells")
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

// readAs reads a file, which takes the shape and --dtype if it does not give its own.
func (f *mediumFlags) readAs(path string, shape []int) (fieldio.Field, error) {
	field, err := fieldio.Read(path, fieldio.ReadSettings{MaxCells: f.maxCells, Shape: shape, DType: f.dtype})
	f.sawRaw = f.sawRaw || field.Raw
	return field, err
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
	m.name = fmt.Sprintf("the paper's medium (contrast %v, roughness %v)", f.contrast, f.roughness)
	m.alpha, err = operators.PaperMedium(m.grid, f.contrast, f.roughness)
	return m, err
}

func (f *mediumFlags) readMedium() (m medium, err error) {
	phases, err := parsePhases(f.phases)
	if err != nil {
		return m, blame("--phases", err)
	}
	var shape []int
	if m.grid, err = f.givenGrid(); err != nil {
		return m, err
	} else if m.grid != nil {
		shape = m.grid.Shape()
	}
	source := "--shape"
	for axis, path := range f.coefFiles() {
		if path == "" {
			return m, fmt.Errorf("--coef: %q names no file for axis %d", f.coef, axis)
		}
		field, err := f.readAs(path, shape)
		if err != nil {
			return m, err
		}
		if m.grid == nil {
			m.grid, err = fdgrid.New(field.Shape...)
			source = path
		} else if !fits(field.Shape, m.grid.Shape()) {
			err = fmt.Errorf("%w: the coefficient is %s, but %s is %v", core.ErrShape, core.Shape(field.Shape), source, m.grid)
		}
		if err == nil && phases != nil {
			err = fieldio.MapPhases(field, phases)
		}
		if m.diagonal = append(m.diagonal, field.Values); err != nil {
			return m, blame(path, err)
		}
	}
	if m.name, m.alpha = f.coef, m.diagonal[0]; len(m.diagonal) == 1 {
		m.diagonal = nil
	}
	return m, nil
}

// coefFiles returns the list in --coef, unless the whole of it names a file.
func (f *mediumFlags) coefFiles() []string {
	if _, err := os.Stat(fieldio.FileOf(f.coef)); err == nil {
		return []string{f.coef}
	}
	return splitList(f.coef)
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
	return fdgrid.New(shape...)
}

// parsePhases reads a list such as "0=1,255=10". It returns nil for an empty one.
func parsePhases(list string) (map[float64]float64, error) {
	if list == "" {
		return nil, nil
	}
	phases := map[float64]float64{}
	for pair := range strings.SplitSeq(list, ",") {
		words, err := parseList(pair, "=", parseFloat)
		if err != nil || len(words) != 2 || !vec.IsFinite(words[0]) {
			return nil, fmt.Errorf("%q is not a pair such as 255=10", pair)
		}
		stored, alpha := words[0], words[1]
		if alpha < 0 || !vec.IsFinite(alpha) {
			return nil, fmt.Errorf("the coefficient in %q must be finite and not negative", pair)
		}
		if _, twice := phases[stored]; twice {
			return nil, fmt.Errorf("the value %v is given twice", stored)
		}
		phases[stored] = alpha
	}
	return phases, nil
}
