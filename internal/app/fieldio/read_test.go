package fieldio

import (
	"archive/zip"
	"bytes"
	"compress/gzip"
	"errors"
	"io"
	"math"
	"os"
	"path/filepath"
	"slices"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/matprobe/matprobe/internal/core"
)

type readFunc = func(io.Reader, int64, ReadSettings) (Field, error)

const testMaxCells = 1 << 20

func fieldOf(shape []int, values ...float64) Field { return Field{Shape: shape, Values: values} }

func readBytes(read readFunc, file []byte) (Field, error) {
	return read(bytes.NewReader(file), int64(len(file)), ReadSettings{MaxCells: testMaxCells})
}

func requireFieldOrCause(t *testing.T, read readFunc, file []byte) {
	t.Helper()
	field, err := readBytes(read, file)
	if err != nil {
		require.True(t, errors.Is(err, core.ErrInvalid) || errors.Is(err, core.ErrShape), err)
		return
	}
	cells, err := CountCells(field.Shape, testMaxCells)
	require.NoError(t, err)
	require.Len(t, field.Values, cells)
}

func fuzzReader(f *testing.F, read readFunc) {
	f.Helper()
	f.Fuzz(func(t *testing.T, file []byte) { requireFieldOrCause(t, read, file) })
}

func storeBytes(t *testing.T, name string, content []byte) string {
	t.Helper()
	path := filepath.Join(t.TempDir(), name)
	require.NoError(t, os.WriteFile(path, content, 0o600))
	return path
}

func gzipBytes(content []byte) []byte {
	var b bytes.Buffer
	w := gzip.NewWriter(&b)
	_, _ = w.Write(content)
	_ = w.Close()
	return b.Bytes()
}

// npzFile holds the array {k, 7} under the kth name.
func npzFile(method uint16, names ...string) []byte {
	var b bytes.Buffer
	archive := zip.NewWriter(&b)
	for k, name := range names {
		w, _ := archive.CreateHeader(&zip.FileHeader{Name: name + ".npy", Method: method})
		_, _ = w.Write(npyFile("'|u1'", "False", "(1, 2)", []byte{byte(k), 7}))
	}
	_ = archive.Close()
	return b.Bytes()
}

func TestContentDecidesTheFormat(t *testing.T) {
	for _, file := range [][]byte{
		npyFile("'|u1'", "False", "(1, 2)", []byte{0, 7}),
		npzFile(zip.Deflate, "a"),
		buildPNG(1, 2, 8, 0, "", "\x00\x00\x07"),
		buildTIFF(true, greyPage(1, 2, 8, nil, "\x00\x07")),
	} {
		for name, content := range map[string][]byte{"a": file, "a:b.PNG": file, "a.raw": file, "a.npy.gz": gzipBytes(file), "a.tif": gzipBytes(file)} {
			got, err := Read(storeBytes(t, name, content), ReadSettings{})
			require.NoError(t, err)
			assert.Equal(t, fieldOf([]int{1, 2}, 0, 7), got)
		}
	}
}

func TestChoosingAnArray(t *testing.T) {
	path := storeBytes(t, "a.npz", npzFile(zip.Store, "phi", "k:x"))
	got, err := Read(path+":k:x", ReadSettings{})
	require.NoError(t, err)
	assert.Equal(t, []float64{1, 7}, got.Values)
	assert.Equal(t, path, FileOf(path+":k:x"))
	for _, choice := range []string{"", ":rho"} {
		_, err := Read(path+choice, ReadSettings{})
		assert.ErrorContains(t, err, `"phi", "k:x"`)
	}
	_, err = Read(storeBytes(t, "a.raw", []byte{1})+":k", ReadSettings{})
	assert.ErrorContains(t, err, "only a .npz")
}

func TestRaw(t *testing.T) {
	for dtype, want := range map[string][]float64{"uint16": {513, 65279}, ">u2": {258, 65534}, ">int16": {258, -2}, "<i2": {513, -257}} {
		got, err := Read(storeBytes(t, "scan.dat", []byte{1, 2, 255, 254}), ReadSettings{Shape: []int{2, 1}, DType: dtype})
		require.NoError(t, err)
		assert.Equal(t, Field{Shape: []int{2, 1}, Values: want, Raw: true}, got)
	}
	for cause, s := range map[string]ReadSettings{
		"--shape and --dtype":               {},
		"unknown --dtype":                   {Shape: []int{4}, DType: ">"},
		"take 24 bytes, but the file has 4": {Shape: []int{2, 3}, DType: "float32"},
		"--max-cells":                       {Shape: []int{4}, DType: "uint8", MaxCells: 3},
	} {
		_, err := Read(storeBytes(t, "a.RAW", []byte("1234")), s)
		assert.ErrorContains(t, err, cause)
	}
}

func TestDatIsTextOrRaw(t *testing.T) {
	read := func(content, dtype string, cells int) (Field, error) {
		return Read(storeBytes(t, "a.dat", []byte(content)), ReadSettings{Shape: []int{cells}, DType: dtype})
	}
	for _, text := range []string{"1 2 3 4\n", "# a title\n1 2 3 4\n"} { // the first is as long as the raw data
		got, err := read(text, "uint16", 4)
		require.NoError(t, err)
		assert.Equal(t, fieldOf([]int{4}, 1, 2, 3, 4), got)
	}
	got, err := read("0110", "uint8", 4)
	require.NoError(t, err)
	assert.Equal(t, []float64{'0', '1', '1', '0'}, got.Values)
	got, err = read("333?333?", "float32", 2)
	require.NoError(t, err)
	assert.Equal(t, []float64{float64(float32(0.7)), float64(float32(0.7))}, got.Values)

	_, err = read("1 2 3.5\n", "uint16", 4)
	assert.ErrorContains(t, err, "holds 3 numbers")
	_, err = read("\x01\x02\x03", "uint16", 4)
	assert.ErrorContains(t, err, "take 8 bytes")
	_, err = read("\x01\x02\x00\x00\x00\x07", "", 6)
	assert.ErrorContains(t, err, "for raw data give --shape and --dtype")
}

func TestUnreadableFilesNameTheCause(t *testing.T) {
	var bomb bytes.Buffer
	archive := zip.NewWriter(&bomb)
	_, err := archive.CreateRaw(&zip.FileHeader{Name: "a.npy", Method: zip.Deflate, UncompressedSize64: 1 << 40})
	require.NoError(t, errors.Join(err, archive.Close()))
	for cause, path := range map[string]string{
		"a directory":            t.TempDir(),
		"is empty":               storeBytes(t, "a.npy", nil),
		"the file is empty":      storeBytes(t, "a.npy.gz", gzipBytes(nil)),
		"unknown file format":    storeBytes(t, "a.xyz", []byte("\x01\x02\x03")),
		"gzip stream is damaged": storeBytes(t, "a.gz", gzipBytes([]byte("abc"))[:15]),
		"--max-cells":            storeBytes(t, "a.gz", gzipBytes(append([]byte(npyMagic), make([]byte, 2<<20)...))),
		"no .npy arrays":         storeBytes(t, "a.npz", npzFile(zip.Store)),
		"cut short":              storeBytes(t, "a.npz", npzFile(zip.Store, "a")[:60]),
		"checksum":               storeBytes(t, "a.npz", bytes.Replace(npzFile(zip.Store, "a"), []byte("\n\x00\x07"), []byte("\n\x00\x08"), 1)),
		"more than a file of":    storeBytes(t, "a.npz", bomb.Bytes()),
	} {
		_, err := Read(path, ReadSettings{MaxCells: 100})
		assert.ErrorIs(t, err, core.ErrInvalid)
		assert.ErrorContains(t, err, cause)
		assert.ErrorContains(t, err, path)
	}
}

func FuzzNPZ(f *testing.F) {
	f.Add(npzFile(zip.Store, "a"))
	f.Add(npzFile(zip.Deflate, "a"))
	fuzzReader(f, readZip)
}

func TestMapPhases(t *testing.T) {
	f := fieldOf([]int{2, 2}, 0, 1, float64(float32(0.1)), 1)
	require.NoError(t, MapPhases(f, map[float64]float64{0: 1, 1: 5, 0.1: 0, 9: 9}))
	assert.Equal(t, []float64{1, 5, 0, 5}, f.Values)

	assert.ErrorContains(t, MapPhases(f, map[float64]float64{1: 2, 5: 3}), "cell (1, 0) holds 0, which --phases omits; the values present are 0, 1, 5")
	assert.Equal(t, []float64{1, 5, 0, 5}, f.Values)
	assert.ErrorContains(t, MapPhases(fieldOf([]int{999}, ramp(999)...), nil), "10, 11 and more")
	assert.ErrorContains(t, MapPhases(fieldOf([]int{2}, math.NaN(), math.NaN()), nil), "holds NaN")
}

func TestRealScans(t *testing.T) {
	data := os.Getenv("MATPROBE_DATA")
	if data == "" {
		t.Skip("MATPROBE_DATA is not set")
	}
	read := func(name string) Field {
		field, err := Read(filepath.Join(data, name), ReadSettings{Shape: []int{100, 100}, DType: "uint8"})
		require.NoError(t, err)
		return field
	}
	stack, array := read("fields/berea_100.tif"), read("fields/berea_100.npy")
	assert.Equal(t, array.Shape, stack.Shape)
	assert.True(t, slices.Equal(array.Values, stack.Values))
	assert.Equal(t, "0, 255", valuesPresent(read("fields/berea_slice.png")))
	assert.Equal(t, "0, 255", valuesPresent(read("fields/discs_100x100_u8.raw")))
	assert.Equal(t, "0, 1", valuesPresent(read("npy-forms/example_bool_standard.npy")))
	assert.Equal(t, "NaN, -Inf, 0, +Inf", valuesPresent(read("npy-forms/nans_inf.npy")))
	_, err := Read(filepath.Join(data, "npy-forms", "example_c64_little_endian_standard.npy"), ReadSettings{})
	assert.ErrorContains(t, err, "complex")
}
