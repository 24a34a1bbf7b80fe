package fieldio

import (
	"bytes"
	"encoding/binary"
	"errors"
	"fmt"
	"io"
	"math"
	"os"
	"path/filepath"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/matprobe/matprobe/internal/core"
)

func npyFile(dtype, fortran, shape string, data []byte) []byte {
	header := fmt.Sprintf("{'descr': %s, 'fortran_order': %s, 'shape': %s, }\n", dtype, fortran, shape)
	file := binary.LittleEndian.AppendUint16([]byte("\x93NUMPY\x01\x00"), uint16(len(header)))
	return append(append(file, header...), data...)
}

func parse(file []byte) (Field, error) {
	return readNPY(bytes.NewReader(file), int64(len(file)), ReadSettings{MaxCells: DefaultMaxCells})
}

func checkType[T any](t *testing.T, code string, stored []T, want ...float64) {
	t.Helper()
	for mark, order := range map[string]binary.ByteOrder{"<": binary.LittleEndian, ">": binary.BigEndian} {
		data, err := binary.Append(nil, order, stored)
		require.NoError(t, err)
		got, err := parse(npyFile("'"+mark+code+"'", "False", fmt.Sprintf("(%d,)", len(want)), data))
		require.NoError(t, err)
		assert.Equal(t, Field{Shape: []int{len(want)}, Values: want}, got, mark+code)
	}
}

func TestEveryTypeInBothByteOrders(t *testing.T) {
	checkType(t, "b1", []bool{true, false}, 1, 0)
	checkType(t, "u1", []uint8{255, 1}, 255, 1)
	checkType(t, "u2", []uint16{65534, 1}, 65534, 1)
	checkType(t, "u4", []uint32{1 << 31, 1}, 1<<31, 1)
	checkType(t, "u8", []uint64{1 << 63, 1}, 1<<63, 1)
	checkType(t, "i1", []int8{-2, 1}, -2, 1)
	checkType(t, "i2", []int16{-300, 1}, -300, 1)
	checkType(t, "i4", []int32{-70000, 1}, -70000, 1)
	checkType(t, "i8", []int64{-1 << 40, 1}, -1<<40, 1)
	checkType(t, "f2", []uint16{0x3c00, 0xc100, 0x0001, 0x7bff, 0xfc00}, 1, -2.5, 0x1p-24, 65504, math.Inf(-1))
	checkType(t, "f4", []float32{-1.5, 0x1p100}, -1.5, 0x1p100)
	checkType(t, "f8", []float64{math.Pi, -1e-300}, math.Pi, -1e-300)
}

func TestFortranOrderAcrossChunks(t *testing.T) {
	const p, q, r = 31, 17, 23
	var data []byte
	for k := range r {
		for j := range q {
			for i := range p {
				data = binary.LittleEndian.AppendUint16(data, uint16((i*q+j)*r+k))
			}
		}
	}
	got, err := parse(npyFile("'<u2'", "True", "(31L, 17L, 23L)", data))
	require.NoError(t, err)
	assert.Equal(t, Field{Shape: []int{p, q, r}, Values: ramp(p * q * r)}, got)
}

func ramp(n int) []float64 {
	x := make([]float64, n)
	for i := range x {
		x[i] = float64(i)
	}
	return x
}

func TestVersion2(t *testing.T) {
	header := `{"shape":(1,2),"fortran_order":False,"descr":"|u1"}`
	file := binary.LittleEndian.AppendUint32([]byte("\x93NUMPY\x02\x00"), uint32(len(header)))
	got, err := parse(append(file, header+"\x07\x09"...))
	require.NoError(t, err)
	assert.Equal(t, Field{Shape: []int{1, 2}, Values: []float64{7, 9}}, got)
}

func TestBadFilesNameTheCause(t *testing.T) {
	eight := make([]byte, 8)
	for cause, file := range map[string][]byte{
		"not a .npy file":     []byte("1, 2, 3\n4, 5, 6\n"),
		"version 9":           []byte("\x93NUMPY\x09\x00\x00\x00"),
		"bytes long":          []byte("\x93NUMPY\x02\x00\xff\xff\xff\xff"),
		"complex":             npyFile("'<c8'", "False", "(1,)", eight),
		"records":             npyFile("[('a', '<f8')]", "False", "(1,)", eight),
		`type "O"`:            npyFile("'|O'", "False", "(1,)", eight),
		"lacks":               npyFile("'<f8'", "False", "(-1,)", eight),
		"one number":          npyFile("'<f8'", "False", "()", eight),
		"no cells":            npyFile("'<f8'", "False", "(0, 3)", nil),
		"an axis of":          npyFile("'<f8'", "False", "(99999999999999999999,)", eight),
		"limit":               npyFile("'<f8'", "False", "(1073741824, 1073741824, 16)", eight),
		"100000000 values":    npyFile("'<f8'", "False", "(10000, 10000)", eight),
		"but 8 bytes follow ": npyFile("'<f4'", "False", "(1,)", eight),
	} {
		_, err := parse(file)
		assert.ErrorContains(t, err, cause)
	}
	whole := npyFile("'<f4'", "False", "(2,)", eight)
	for n := range whole {
		_, err := parse(whole[:n])
		assert.ErrorIs(t, err, core.ErrInvalid, "cut to %d bytes", n)
	}
}

func FuzzNPY(f *testing.F) {
	f.Add(npyFile("'>i2'", "True", "(2, 1, 2)", make([]byte, 8)))
	f.Fuzz(func(t *testing.T, file []byte) {
		if field, err := parse(file); err == nil {
			cells, err := CountCells(field.Shape, len(file))
			require.NoError(t, err)
			require.Len(t, field.Values, cells)
		}
	})
}

func TestWriteThenRead(t *testing.T) {
	path := filepath.Join(t.TempDir(), "u.npy")
	for _, want := range []Field{{Shape: []int{3}, Values: ramp(3)}, {Shape: []int{30, 20, 19}, Values: ramp(11400)}} {
		require.NoError(t, CheckWritable(path, nil))
		require.NoError(t, Write(path, want))
		got, err := Read(path, ReadSettings{})
		require.NoError(t, err)
		assert.Equal(t, want, got)
		file, err := os.ReadFile(path)
		require.NoError(t, err)
		assert.Len(t, file, 128+8*len(want.Values), "the values start at a multiple of 64 bytes")
	}
}

func TestFailedWriteLeavesTheOldFileAlone(t *testing.T) {
	dir := t.TempDir()
	path, full := filepath.Join(dir, "u.npy"), errors.New("disk full")
	require.NoError(t, os.WriteFile(path, []byte("old"), 0o600))
	require.NoError(t, CheckWritable(path, nil))
	assert.ErrorIs(t, WriteFile(path, func(w io.Writer) error {
		_, _ = io.WriteString(w, "half")
		return full
	}), full)

	content, err := os.ReadFile(path)
	require.NoError(t, err)
	assert.Equal(t, "old", string(content))
	entries, err := os.ReadDir(dir)
	require.NoError(t, err)
	assert.Len(t, entries, 1)

	assert.ErrorIs(t, CheckWritable(filepath.Join(dir, "missing", "u.npy"), nil), os.ErrNotExist)
	assert.ErrorContains(t, CheckWritable(filepath.Join(dir, "u.xyz"), nil), ".npy")
}

func TestFilesFromNumPy(t *testing.T) {
	data := os.Getenv("MATPROBE_DATA")
	if data == "" {
		t.Skip("MATPROBE_DATA is not set")
	}
	for pattern, want := range map[string]Field{
		"example_f64_*":         {Shape: []int{2, 3, 4}, Values: ramp(24)},
		"data_*_2x3_corder.npy": {Shape: []int{2, 3}, Values: ramp(6)},
		"data_*_2x3_forder.npy": {Shape: []int{2, 3}, Values: []float64{0, 2, 4, 1, 3, 5}},
	} {
		paths, err := filepath.Glob(filepath.Join(data, "npy-forms", pattern))
		require.NoError(t, err)
		require.NotEmpty(t, paths)
		for _, path := range paths {
			got, err := Read(path, ReadSettings{})
			require.NoError(t, err)
			assert.Equal(t, want, got, path)
		}
	}
}
