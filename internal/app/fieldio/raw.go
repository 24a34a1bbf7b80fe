package fieldio

import (
	"bytes"
	"fmt"
	"io"
	"maps"
	"slices"
	"strings"

	"github.com/matprobe/matprobe/internal/core"
)

// typeCodes are NumPy's codes for its names of types.
var typeCodes = map[string]string{
	"bool":  "b1",
	"uint8": "u1", "uint16": "u2", "uint32": "u4", "uint64": "u8",
	"int8": "i1", "int16": "i2", "int32": "i4", "int64": "i8",
	"float16": "f2", "float32": "f4", "float64": "f8",
}

// textOrRawExtension is in use for both kinds of file.
const textOrRawExtension = ".dat"

// startsWithNumbers recognises a table, so that one with a fault further on is not taken for raw data.
func startsWithNumbers(head []byte) bool {
	const digits, separators = "0123456789", " \t\r\n,;"
	head = head[:min(len(head), 32)]
	return bytes.ContainsAny(head, digits) && bytes.ContainsAny(head, separators) &&
		len(bytes.Trim(head, digits+separators+".+-eEdD")) == 0
}

// CheckDType reports a type that [Read] would refuse for a raw file.
func CheckDType(dtype string) error {
	_, err := parseDType(dtype)
	return err
}

// readRaw unpacks no more than a few times what the shape needs.
func (in *input) readRaw(s ReadSettings) (Field, error) {
	if s.member != "" {
		return Field{}, errNoMembers
	}
	cells, err := CountCells(s.Shape, s.MaxCells)
	if err != nil {
		return Field{}, err
	} else if in.packing != "" && (len(s.Shape) == 0 || s.DType == "") {
		return Field{}, invalid("a raw file has no header; describe it with --shape and --dtype")
	}
	const small = 1 << 20
	r, size, err := in.measured(min(max(cells, small), s.MaxCells))
	if err != nil {
		return Field{}, err
	}
	return readRaw(r, size, s)
}

// readRaw reads values in C order with no header.
func readRaw(r io.Reader, size int64, s ReadSettings) (Field, error) {
	if len(s.Shape) == 0 || s.DType == "" {
		return Field{}, invalid("a raw file has no header; describe its %d bytes with --shape and --dtype", size)
	}
	l, err := parseDType(s.DType)
	if err != nil {
		return Field{}, err
	}
	l.shape = slices.Clone(s.Shape)
	cells, err := CountCells(l.shape, s.MaxCells)
	if err != nil {
		return Field{}, err
	}
	if !l.fills(size, cells) {
		return Field{}, fmt.Errorf("%w: %s values of type %s take %.0f bytes, but the file has %d",
			core.ErrShape, core.Shape(l.shape), s.DType, float64(cells)*float64(l.element.size), size)
	}
	field, err := l.read(r, s)
	field.Raw = true
	return field, err
}

// parseDType reads a name or a code, with or without a mark for the byte order.
func parseDType(dtype string) (layout, error) {
	code := strings.ToLower(dtype)
	if strings.IndexAny(code, "<>|=") == 0 {
		code = code[1:]
	}
	if named, ok := typeCodes[code]; ok {
		code = named
	}
	element, known := elements[code]
	if !known {
		return layout{}, invalid("unknown --dtype %.20q; use one of %s, with > before it if the file is big-endian",
			dtype, strings.Join(slices.Sorted(maps.Keys(typeCodes)), ", "))
	}
	return layout{element: element, bigEndian: dtype[0] == '>'}, nil
}
