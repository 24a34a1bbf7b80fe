package fieldio

import (
	"encoding/binary"
	"fmt"
	"io"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"github.com/matprobe/matprobe/internal/core"
)

// A .npy file is the magic string, two bytes of version, the length of the
// header, the header, which is a Python dictionary, and then the values.
const (
	npyMagic     = "\x93NUMPY"
	npyAlignment = 64
	npyMaxHeader = 1 << 16
	npyMaxAxes   = 64 // as in NumPy
)

var (
	npyType  = regexp.MustCompile(`["']descr["']\s*:\s*(?:["']([<>|=]?)([^"']*)["']|\[)`)
	npyOrder = regexp.MustCompile(`["']fortran_order["']\s*:\s*(True|False)\b`)
	npyShape = regexp.MustCompile(`["']shape["']\s*:\s*\(\s*((?:\d+L?\s*,\s*)*(?:\d+L?)?)\s*\)`)
	digits   = regexp.MustCompile(`\d+`)
)

func invalid(format string, args ...any) error {
	return fmt.Errorf("%w: %s", core.ErrInvalid, fmt.Sprintf(format, args...))
}

func readNPY(r io.Reader, size int64, s ReadSettings) (Field, error) {
	rest := &io.LimitedReader{R: r, N: size}
	header, err := readNPYHeader(rest)
	if err != nil {
		return Field{}, err
	}
	l, err := parseNPYHeader(header)
	if err != nil {
		return Field{}, err
	}
	if s.mayBeEmpty && slices.Contains(l.shape, 0) {
		return Field{Shape: l.shape}, nil
	}
	cells, err := CountCells(l.shape, s.MaxCells)
	if err != nil {
		return Field{}, err
	}
	if !l.fills(rest.N, cells) {
		return Field{}, invalid("the header promises %d values of %d bytes, but %d bytes follow it", cells, l.element.size, rest.N)
	}
	return l.read(r, s)
}

func readNPYHeader(r io.Reader) (string, error) {
	var start [len(npyMagic) + 2]byte
	if _, err := io.ReadFull(r, start[:]); err != nil || string(start[:len(npyMagic)]) != npyMagic {
		return "", invalid("not a .npy file: it does not start with %q", npyMagic)
	}
	var length [4]byte
	stored := length[:]
	switch version := start[len(npyMagic)]; version {
	case 1:
		stored = length[:2]
	case 2, 3:
	default:
		return "", invalid("version %d of the .npy format is not supported", version)
	}
	if _, err := io.ReadFull(r, stored); err != nil {
		return "", invalid("the file ends before its header")
	}
	n := binary.LittleEndian.Uint32(length[:])
	if n > npyMaxHeader {
		return "", invalid("the header claims to be %d bytes long", n)
	}
	header := make([]byte, n)
	if _, err := io.ReadFull(r, header); err != nil {
		return "", invalid("the file ends inside its header")
	}
	return string(header), nil
}

func parseNPYHeader(header string) (layout, error) {
	dtype, order, shape := npyType.FindStringSubmatch(header), npyOrder.FindStringSubmatch(header), npyShape.FindStringSubmatch(header)
	if dtype == nil || order == nil || shape == nil {
		return layout{}, invalid("the header %.100q lacks a valid descr, fortran_order or shape", strings.TrimSpace(header))
	}
	element, err := npyElement(dtype[2])
	if err != nil {
		return layout{}, err
	}
	l := layout{element: element, bigEndian: dtype[1] == ">", fortran: order[1] == "True"}
	for _, word := range digits.FindAllString(shape[1], -1) {
		n, err := strconv.Atoi(word)
		if err != nil {
			return layout{}, invalid("the header has an axis of %.30s cells", word)
		}
		l.shape = append(l.shape, n)
	}
	if len(l.shape) > npyMaxAxes {
		return layout{}, invalid("the header has %d axes", len(l.shape))
	}
	if len(l.shape) == 0 {
		return layout{}, fmt.Errorf("%w: the file holds one number, not an array", core.ErrShape)
	}
	return l, nil
}

func npyElement(code string) (element, error) {
	e, known := elements[code]
	switch {
	case known:
		return e, nil
	case code == "":
		return e, invalid("the array holds records; save one of their fields")
	case code == "f12", code == "f16":
		return e, invalid("the values are long doubles, whose layout depends on the machine; save them as float64")
	case code[0] == 'c':
		return e, invalid("the values are complex; only real ones are supported")
	}
	return e, invalid("values of type %.20q are not supported; save them as float64", code)
}

func writeNPY(w io.Writer, f Field) error {
	if _, err := w.Write(npyStart(f.Shape)); err != nil {
		return err
	}
	return writeFloats(w, f.pieces(0, 1))
}

// writeNPYPart writes our cells in their places, and on rank 0 the header.
func writeNPYPart(file io.WriterAt, f Field) error {
	start, ours := npyStart(f.Shape), f.part()
	if f.Layout.Peers.Rank() == 0 {
		if _, err := file.WriteAt(start, 0); err != nil {
			return err
		}
	}
	for lo, hi := range ours.runs(0, f.cells()) {
		if err := writeFloats(io.NewOffsetWriter(file, int64(len(start))+8*int64(lo)), slices.Chunk(ours.among(f.Values, lo, hi), chunk)); err != nil {
			return err
		}
	}
	return nil
}

// npyStart returns all that comes before the values.
func npyStart(shape []int) []byte {
	axes := strings.ReplaceAll(core.Shape(shape), "x", ", ")
	if len(shape) == 1 {
		axes += ","
	}
	const start = npyMagic + "\x01\x00"
	header := "{'descr': '<f8', 'fortran_order': False, 'shape': (" + axes + "), }"
	used := len(start) + 2 + len(header) + 1
	header += strings.Repeat(" ", (npyAlignment-used%npyAlignment)%npyAlignment) + "\n"
	return append(binary.LittleEndian.AppendUint16([]byte(start), uint16(len(header))), header...)
}
