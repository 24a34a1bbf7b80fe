// Package fieldio reads and writes fields, which are arrays of real numbers, in
// the file format that their extension names.
//
// A format is one row of the table in this file. Its reader checks the header
// against the size of the file before it allocates; its writer needs only a
// stream, as [Write] sees to it that a file is replaced whole or not at all.
package fieldio

import (
	"fmt"
	"io"
	"os"
	"path/filepath"
	"strings"

	"github.com/matprobe/matprobe/internal/check"
)

// A Field is an array in C order.
type Field struct {
	Shape  []int
	Values []float64
}

// DefaultMaxCells is the default limit on the size of a field.
const DefaultMaxCells = 1 << 27

// ReadSettings control reading. The zero value is the default.
type ReadSettings struct {
	// MaxCells is the largest field to accept. The default is [DefaultMaxCells].
	MaxCells int
}

type format struct {
	extension string
	read      func(r io.Reader, size int64, s ReadSettings) (Field, error)
	write     func(w io.Writer, f Field) error
}

var formats = []format{
	{".npy", readNPY, writeNPY},
}

func formatOf(path string) (format, error) {
	var known []string
	for _, f := range formats {
		if strings.EqualFold(filepath.Ext(path), f.extension) {
			return f, nil
		}
		known = append(known, f.extension)
	}
	return format{}, fmt.Errorf("%s: %w: unknown file format; the name must end in %s", path, check.ErrInvalid, strings.Join(known, ", "))
}

// Read returns the field in a file. Every error names the file.
func Read(path string, s ReadSettings) (Field, error) {
	if s.MaxCells == 0 {
		s.MaxCells = DefaultMaxCells
	}
	info, err := os.Stat(path)
	if err != nil {
		return Field{}, fileError(path, err)
	}
	if !info.Mode().IsRegular() {
		return Field{}, notRegular(path)
	}
	format, err := formatOf(path)
	if err != nil {
		return Field{}, err
	}
	file, err := os.Open(path)
	if err != nil {
		return Field{}, fileError(path, err)
	}
	defer file.Close()
	field, err := format.read(file, info.Size(), s)
	return field, fileError(path, err)
}

// Write stores a field. After an error, a file that was there is unchanged.
func Write(path string, f Field) error {
	format, err := formatOf(path)
	if err != nil {
		return err
	}
	return replace(path, func(w io.Writer) error { return format.write(w, f) })
}

// CheckWritable reports, before any work is spent, a path that [Write] would refuse.
func CheckWritable(path string) error {
	if _, err := formatOf(path); err != nil {
		return err
	}
	draft, _, err := createDraft(path)
	if err != nil {
		return err
	}
	discard(draft)
	return nil
}

// CountCells returns the number of cells in a shape, which must be 1 to limit.
func CountCells(shape []int, limit int) (int, error) {
	cells := 1
	for _, n := range shape {
		if n < 1 {
			return 0, fmt.Errorf("%w: %s has no cells", check.ErrShape, check.Shape(shape))
		}
		if n > limit/cells {
			return 0, fmt.Errorf("%w: %s has more cells than the limit of %d (--max-cells)", check.ErrShape, check.Shape(shape), limit)
		}
		cells *= n
	}
	return cells, nil
}
