package fieldio

import (
	"bytes"
	"cmp"
	"fmt"
	"io"
	"math"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/matprobe/matprobe/internal/app/fieldio/vtk"
	"github.com/matprobe/matprobe/internal/app/memory"
	"github.com/matprobe/matprobe/internal/core"
	"github.com/matprobe/matprobe/internal/kernel/peers"
	"github.com/matprobe/matprobe/internal/kernel/vec"
)

// A Field is an array in C order.
type Field struct {
	Shape  []int
	Values []float64
	// Spacing is the width of a cell along each axis. Only VTK files store it. Nil means 1.
	Spacing []float64
	// Vector says that the last axis holds the components of each cell. Only VTK files store that.
	Vector bool
	// Raw says that the values were read with [ReadSettings.DType], from a file with no header.
	Raw bool
	// Layout says how processes share the array, whose Shape is whole while the Values are ours alone.
	// The array may be several vectors of that layout, one after another.
	Layout peers.Layout

	// unfinished holds a shared image until the processes have met, as its meaning depends on all its pixels.
	unfinished *picture
}

// DefaultMaxCells is the default limit on the size of a field.
const DefaultMaxCells = 1 << 27

// ReadSettings control reading. The zero value is the default.
type ReadSettings struct {
	// MaxCells is the largest field to accept. The default is [DefaultMaxCells].
	MaxCells int
	// Shape and DType describe a raw file, which has no header. DType is a name
	// such as "uint8" or "float32", which is little-endian, or a NumPy code such as ">u2".
	// A list of numbers in a text or Matrix Market file takes Shape too, unless the file declares its own.
	Shape []int
	DType string
	// Phases holds the stored values to which the caller gives a meaning. A no-data value among them is no error.
	Phases map[float64]float64
	// BytesPerCell is the memory that the caller's work will need, so that a field too large for it is not even decoded.
	BytesPerCell float64
	// SetsGrid says that nothing else will check the shape, so a list whose shape is only a guess gets a warning.
	SetsGrid bool
	// Warn is told of what was read in one of two ways. It may be nil.
	Warn func(text string)
	// Peers, unless it is nil, are the processes that read the field together. Only rank 0 is sure to be warned.
	Peers *peers.Group
	// Share then gives the [Field.Layout] for an array of some shape and size. It must send no message.
	Share func(shape []int, cells int) peers.Layout

	member     string // the name in "file.npz:name"
	zipped     bool   // the name ends in .zip
	inArchive  bool
	isSlice    bool // one of several
	mayBeEmpty bool
}

func (s ReadSettings) warn(warnings ...string) {
	for _, text := range warnings {
		if s.Warn != nil {
			s.Warn(text)
		}
	}
}

// newValues returns the vector for a field, if the memory allows.
func (s ReadSettings) newValues(cells int) ([]float64, error) {
	work := fmt.Sprintf("a field of %d cells", cells)
	if err := cmp.Or(memory.Check("work on "+work, s.BytesPerCell*float64(cells)), memory.CheckMore("reading "+work, 8*float64(cells))); err != nil {
		return nil, err
	}
	return vec.New(cells), nil
}

// A format is recognised by its first bytes. Text and raw data have none to go by, and no reader here.
// A reader is given the size of the stream, after any compression has been undone.
type format struct {
	extensions []string
	magic      func(head []byte) bool
	read       func(r io.Reader, size int64, s ReadSettings) (Field, error)
	decode     pictureDecoder                   // of an image
	write      func(w io.Writer, f Field) error // nil if it is only read
	hasMembers bool
}

var formats []format

// The table cannot be a plain initialiser, as the reader of archives looks up their members in it.
func init() {
	formats = []format{
		{extensions: []string{".npy"}, magic: startsWith(npyMagic), read: readNPY, write: writeNPY},
		{extensions: []string{".npz", ".zip"}, magic: startsWith(zipMagic, emptyZipMagic), read: readZip, hasMembers: true},
		{extensions: []string{".png"}, magic: startsWith(pngMagic), read: readPNG, decode: decodePNG},
		{extensions: []string{".tif", ".tiff"}, magic: startsWith(tiffMagic...), read: readTIFF, decode: decodeTIFF},
		{extensions: []string{".vti"}, magic: vtk.Starts, read: readVTI, write: writeVTI, hasMembers: true},
		{extensions: []string{".mtx", ".mm"}, magic: startsWith(mtxBanner), read: readMTXField, write: writeMTXField},
		{extensions: []string{".raw", ".bin"}},
		{extensions: []string{".csv"}, write: writeCSV},
		{extensions: []string{".txt", ".tsv", ".tab", ".dat", ".asc"}},
	}
}

func startsWith(magics ...string) func(head []byte) bool {
	return func(head []byte) bool {
		return slices.ContainsFunc(magics, func(magic string) bool { return bytes.HasPrefix(head, []byte(magic)) })
	}
}

func extensionOf(path string) string {
	return filepath.Ext(strings.TrimSuffix(strings.TrimSuffix(strings.ToLower(path), gzipExtension), bzip2Extension))
}

func (f format) names(path string) bool { return slices.Contains(f.extensions, extensionOf(path)) }

func formatOfContent(head []byte) (format, bool) {
	if i := slices.IndexFunc(formats, func(f format) bool { return f.magic != nil && f.magic(head) }); i >= 0 {
		return formats[i], true
	}
	return format{}, false
}

func formatToWrite(path string) (format, error) {
	if strings.HasSuffix(strings.TrimSuffix(strings.ToLower(path), gzipExtension), bzip2Extension) {
		return format{}, invalid("bzip2 is read, but not written; end the name in .gz")
	}
	return formatByName(path, slices.DeleteFunc(slices.Clone(formats), func(f format) bool { return f.write == nil }))
}

func formatByName(path string, choices []format) (format, error) {
	var known []string
	for _, f := range choices {
		if f.names(path) {
			return f, nil
		}
		known = append(known, f.extensions...)
	}
	return format{}, invalid("unknown file format; the name must end in %s", strings.Join(known, ", "))
}

// Write stores a field in the format that the extension names, as [WriteFile] does.
func Write(path string, f Field) error {
	format, err := formatToWrite(path)
	if err != nil {
		return fileError(path, err)
	}
	if cells, bad := CountCells(f.Shape, math.MaxInt); bad != nil || f.part().before(cells) != len(f.Values) || len(f.Shape) == 0 {
		err = fmt.Errorf("%s: %w: %d values do not fill the shape %v", path, core.ErrShape, len(f.Values), f.Shape)
	}
	if err := f.Layout.Peers.Agree(err); err != nil {
		return err
	} else if f.Layout.Peers != nil {
		return writeTogether(path, f, format.write)
	}
	return WriteFile(path, func(w io.Writer) error { return format.write(w, f) })
}

// CheckWritable reports, before any work is spent, a path that [Write] would refuse for a field of some processes, or of nil.
func CheckWritable(path string, g *peers.Group) error {
	if _, err := formatToWrite(path); err != nil {
		return fileError(path, err)
	} else if g != nil {
		return withSharedDraft(path, g, func(*os.File, string) error { return nil })
	}
	return CheckWritableFile(path)
}

// CountCells returns the number of cells in a shape, which must be 1 to limit.
func CountCells(shape []int, limit int) (int, error) {
	cells := 1
	for _, n := range shape {
		if n < 1 {
			return 0, fmt.Errorf("%w: %s has no cells", core.ErrShape, core.Shape(shape))
		}
		if n > limit/cells {
			return 0, fmt.Errorf("%w: %s has more cells than the limit of %d (--max-cells)", core.ErrShape, core.Shape(shape), limit)
		}
		cells *= n
	}
	return cells, nil
}
