package fieldio

import (
	"bytes"
	"io"
	"path/filepath"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/matprobe/matprobe/internal/app/fieldio/textscan"
	"github.com/matprobe/matprobe/internal/core"
)

// The standard library cannot write bzip2. These hold "1.5 2\n3 4\n", and a Matrix Market vector of one 7.
const (
	bzip2Table  = "\x42\x5a\x68\x39\x31\x41\x59\x26\x53\x59\x28\xc0\x08\x49\x00\x00\x02\xd8\x00\x00\x10\x40\x01\x3e\x00\x20\x00\x31\x0c\x08\x21\xa1\x9a\x91\x80\xe2\x47\x8b\xb9\x22\x9c\x28\x48\x14\x60\x04\x24\x80"
	bzip2Matrix = "\x42\x5a\x68\x39\x31\x41\x59\x26\x53\x59\xeb\xe2\xe1\xbb\x00\x00\x03\xdd\x80\x00\x10\x42\x00\x20\x80\x00\x02\x2a\xad\x95\x60\x20\x00\x22\x29\xed\x4f\x48\x9a\x62\x69\xb6\xa8\x53\x09\xa6\x80\xd3\x10\xe6\x36\x17\x2b\xdb\xb2\x15\xd6\x30\xf4\xa3\xad\xcc\xda\x1b\xe6\xb6\x50\x30\x61\x8c\x82\x87\xe2\xee\x48\xa7\x0a\x12\x1d\x7c\x5c\x37\x60"
)

func TestBzip2(t *testing.T) {
	got, err := Read(textFile(t, "k.txt.bz2", bzip2Table), ReadSettings{})
	require.NoError(t, err)
	assert.Equal(t, fieldOf([]int{2, 2}, 1.5, 2, 3, 4), got)
	got, err = Read(textFile(t, "k.raw.bz2", bzip2Table), ReadSettings{Shape: []int{10}, DType: "uint8"})
	require.NoError(t, err)
	assert.Equal(t, float64('1'), got.Values[0])
	a, err := ReadMatrix(textFile(t, "a.mtx.bz2", bzip2Matrix), ReadSettings{})
	require.NoError(t, err)
	assert.Equal(t, 7.0, a.At(0, 0))

	_, err = Read(textFile(t, "k.bz2", bzip2Table[:30]), ReadSettings{})
	assert.ErrorContains(t, err, "the bzip2 stream is damaged")
	assert.ErrorContains(t, CheckWritable(filepath.Join(t.TempDir(), "u.npy.bz2"), nil), "not written")
}

func TestCompressedTextIsVerifiedToItsEnd(t *testing.T) {
	file := gzipBytes(bytes.Repeat([]byte("1.5\n"), 1<<16))
	file[len(file)-5]++
	_, err := Read(storeBytes(t, "k.txt.gz", file), ReadSettings{})
	assert.ErrorContains(t, err, "checksum")
}

// endless repeats a line for ever.
type endless string

func (e endless) Read(p []byte) (int, error) {
	return copy(p, strings.Repeat(string(e), len(p)/len(e)+1)), nil
}

func TestEndlessTextWithoutNumbersIsRefused(t *testing.T) {
	for _, line := range []string{"\n", "# a comment" + strings.Repeat(".", 1012) + "\n"} {
		_, err := textscan.ReadTable(endless(line), textscan.TableSettings{MaxValues: 10})
		assert.ErrorIs(t, err, textscan.ErrIdle)
	}
	_, err := textscan.ReadTable(strings.NewReader("1\n\r\n\n\r\r\nx"), textscan.TableSettings{MaxValues: 10})
	assert.ErrorContains(t, err, "line 6,")
}

func TestNoPanicOfADecoderGetsOut(t *testing.T) {
	_, err := guarded("a.tif", func() (Field, error) { panic("index out of range") })
	assert.ErrorIs(t, err, core.ErrInvalid)
	assert.ErrorContains(t, err, "a.tif")
	zeroed := buildTIFF(false, greyPage(400, 400, 8, tags{tagCompression: {5}}, "\x80"+string(make([]byte, 110000))))
	_, err = readBytes(readTIFF, zeroed)
	assert.ErrorContains(t, err, "damaged")
}

var foreignFiles = map[string]string{
	"MATLAB .mat":    "MATLAB 5.0 MAT-file\x00\x01IM",
	"MATLAB 7.3":     "MATLAB 7.3 MAT-file" + strings.Repeat("\x00", 493) + "\x89HDF\r\n\x1a\n",
	"HDF5":           "\x89HDF\r\n\x1a\n\x00\x00",
	"PETSc":          "\x00\x12\x7b\x50\x00\x00\x00\x02",
	"PETSc binary":   "\x00\x00\x00\x00\x00\x12\x7b\x4e\x00",
	"Harwell-Boeing": "A title\n   3   1   1   1   0\nRUA      1    1    1    0\n(2I5)   (1I5)   (1E9.2)\n1 2\n1\n1.0\n",
	"NRRD":           "NRRD0004\ntype: float\nencoding: ascii\n\n1 2\n3 4\n",
	"SEG-Y":          strings.Repeat("\xc3\x40\xf1"+strings.Repeat("\x40", 77), 40) + "\x00\x00",
	"legacy VTK":     "# vtk DataFile Version 3.0\nt\nASCII\nLOOKUP_TABLE default\n1 2 3\n4 5 6\n",
}

func TestForeignFormatsAreNamed(t *testing.T) {
	for name, content := range foreignFiles {
		for _, file := range []string{"a", "a.dat", "a.bin", "a.mtx"} {
			path := textFile(t, file, content)
			_, fieldErr := Read(path, ReadSettings{})
			_, matrixErr := ReadMatrix(path, ReadSettings{})
			for _, err := range []error{fieldErr, matrixErr} {
				assert.ErrorContains(t, err, name, file)
				assert.ErrorContains(t, err, "convert it", file)
			}
		}
	}
	_, err := Read(textFile(t, "a.sgy", "\x00\x00\x00\x00\x01"), ReadSettings{})
	assert.ErrorContains(t, err, "SEG-Y")
}

func TestTextUnderAnyExtension(t *testing.T) {
	for _, name := range []string{"k", "k.inc", "k.out", "k.mat", "k.npy", "k.raw"} {
		got, err := Read(textFile(t, name, cleanTable), ReadSettings{})
		require.NoError(t, err, name)
		assert.Equal(t, []int{2, 3}, got.Shape)
	}
	got, err := Read(textFile(t, "k.inc", "1 2 3 4\n"), ReadSettings{Shape: []int{4}, DType: "uint16"})
	require.NoError(t, err)
	assert.Equal(t, fieldOf([]int{4}, 1, 2, 3, 4), got)
	got, err = Read(textFile(t, "k.out", "\ufeff"+mtxBanner+" vector array real general\n1\n7\n"), ReadSettings{})
	require.NoError(t, err)
	assert.Equal(t, fieldOf([]int{1}, 7), got)
}

// FuzzAnyFile goes through the choice of the format, and the compressions.
func FuzzAnyFile(f *testing.F) {
	f.Add([]byte(bzip2Table))
	f.Add(gzipBytes([]byte(bzip2Matrix)))
	for _, content := range foreignFiles {
		f.Add([]byte(content))
	}
	fuzzReader(f, readNamed("a"))
}

func readNamed(name string) readFunc {
	return func(r io.Reader, size int64, s ReadSettings) (Field, error) {
		in, err := newInput(name, r.(io.ReaderAt), size)
		if err != nil {
			return Field{}, err
		}
		return in.readField(s)
	}
}
