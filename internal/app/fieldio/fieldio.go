package fieldio

import (
	"bytes"
	"cmp"
	"fmt"
	"io"
	"path/filepath"
	"slices"
	"strings"

	"github.com/matprobe/matprobe/internal/core"
)

// A Field is an array in C order.
type Field struct {
	Shape  []int
	Values []float64
	// Spacing is the width of a cell along each axis. Only VTK files store it. Nil means 1.
	Spacing []float64
	// Raw says that the values were read with [ReadSettings.DType], from a file with no header.
	Raw bool
}

// DefaultMaxCells is the default limit on the size of a field.
const DefaultMaxCells = 1 << 27

// ReadSettings control reading. The zero value is the default.
type ReadSettings struct {
	// MaxCells is the largest field to accept. The default is [DefaultMaxCells].
	MaxCells int
	// Shape and DType describe a raw file, which has no header. DType is a name
	// such as "uint8" or "float32", which is little-endian, or a NumPy code such as ">u2".
	// A list of numbers in a text or Matrix Market file takes Shape too.
	Shape []int
	DType string

	member string // the name in "file.npz:name"
}

// A format is recognised by its magic bytes, or by its extension if it has none.
// Its reader is given the size of the stream, after any gzip has been undone.
type format struct {
	extensions []string
	magic      []string
	read       func(r io.Reader, size int64, s ReadSettings) (Field, error) // nil if it is only written
	write      func(w io.Writer, f Field) error                             // nil if it is only read
}

var formats = []format{
	{extensions: []string{".npy"}, magic: []string{npyMagic}, read: readNPY, write: writeNPY},
	{extensions: []string{".npz"}, magic: []string{zipMagic, emptyZipMagic}, read: readNPZ},
	{extensions: []string{".png"}, magic: []string{pngMagic}, read: readPNG},
	{extensions: []string{".tif", ".tiff"}, magic: tiffMagic, read: readTIFF},
	{extensions: []string{".vti"}, write: writeVTI},
	{extensions: []string{".raw", ".bin"}, read: readRaw},
	{extensions: []string{".mtx", ".mm"}, magic: []string{mtxBanner}, read: readMTXField, write: writeMTXField},
	{extensions: []string{".csv"}, read: readText, write: writeCSV},
	{extensions: []string{".txt", ".tsv", ".tab", ".dat", ".asc"}, read: readText},
}

func extensionOf(path string) string {
	return filepath.Ext(strings.TrimSuffix(strings.ToLower(path), gzipExtension))
}

func (f format) names(path string) bool { return slices.Contains(f.extensions, extensionOf(path)) }

func (f format) starts(head []byte) bool {
	return slices.ContainsFunc(f.magic, func(magic string) bool { return bytes.HasPrefix(head, []byte(magic)) })
}

// Read returns the field in a file, which may be gzipped. "file.npz:name" chooses
// one array of several. Every error names the file.
func Read(path string, s ReadSettings) (Field, error) {
	s.MaxCells = cmp.Or(s.MaxCells, DefaultMaxCells)
	if extensionOf(path) == textOrRawExtension {
		return readTextOrRaw(path, s)
	}
	return readFile(path, s)
}

func readFile(path string, s ReadSettings) (Field, error) {
	file, member := splitMember(path)
	in, err := openInput(file, s.MaxCells)
	if err != nil {
		return Field{}, fileError(path, err)
	}
	defer in.Close()
	format, err := formatOfField(file, in.head, s)
	if err != nil {
		return Field{}, fileError(path, err)
	}
	if s.member = member; member != "" && !format.names(".npz") {
		return Field{}, fileError(path, invalid("only a .npz file has named arrays"))
	}
	field, err := format.read(in.Reader, in.size, s)
	if err != nil {
		return Field{}, fileError(path, err)
	}
	return field, nil
}

func formatToRead(path string, head []byte) (format, error) {
	readable := slices.DeleteFunc(slices.Clone(formats), func(f format) bool { return f.read == nil })
	if i := slices.IndexFunc(readable, func(f format) bool { return f.starts(head) }); i >= 0 {
		return readable[i], nil
	}
	return formatByName(path, readable)
}

// formatOfField takes a file as raw if a type is given, and neither its content
// nor its name says otherwise.
func formatOfField(path string, head []byte, s ReadSettings) (format, error) {
	f, err := formatToRead(path, head)
	vague := err != nil || extensionOf(path) == textOrRawExtension && !f.starts(head) && !startsWithNumbers(head)
	switch {
	case vague && s.DType != "":
		return format{read: readRaw}, nil
	case err != nil:
		return format{}, fmt.Errorf("%w; for raw data give --shape and --dtype", err)
	}
	return f, nil
}

func formatToWrite(path string) (format, error) {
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
	if cells, err := CountCells(f.Shape, len(f.Values)); err != nil || cells != len(f.Values) || len(f.Shape) == 0 {
		return fmt.Errorf("%s: %w: %d values do not fill the shape %v", path, core.ErrShape, len(f.Values), f.Shape)
	}
	return WriteFile(path, func(w io.Writer) error { return format.write(w, f) })
}

// CheckWritable reports, before any work is spent, a path that [Write] would refuse.
func CheckWritable(path string) error {
	if _, err := formatToWrite(path); err != nil {
		return fileError(path, err)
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
