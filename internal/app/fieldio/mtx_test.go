package fieldio

import (
	"bytes"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"golang.org/x/text/encoding/unicode"
	"gonum.org/v1/gonum/mat"
)

const (
	mtxGeneral   = "matrix coordinate real general\n"
	mtxSymmetric = "matrix coordinate real symmetric\n"
)

// mtxForms maps what follows the banner's first word to the matrix.
var mtxForms = map[string][][]float64{
	mtxGeneral + "2 3 4\n2 3 5\n1 2 1\n2 1 7\n1 2 .5\n":              {{0, 1.5, 0}, {7, 0, 5}},
	mtxGeneral + "% a\r\n\r\n 2\t2  1\r\n% b\r\n2.0e0 1 \u22121,5D1": {{0, 0}, {-15, 0}},
	mtxGeneral + "2 2 0\n":                                     {{0, 0}, {0, 0}},
	mtxSymmetric + "3 3 3\n2 1 4\n2 3 5\n3 3 6\n":              {{0, 4, 0}, {4, 0, 5}, {0, 5, 6}},
	"MATRIX Coordinate Pattern Symmetric\n2 2 2\n2 1\n1 1\n":   {{1, 1}, {1, 0}},
	"matrix coordinate integer skew-symmetric\n2 2 1\n2 1 3\n": {{0, -3}, {3, 0}},
	"matrix array real general\n2 3\n1\n2\n3\n4\n5\n6\n":       {{1, 3, 5}, {2, 4, 6}},
	"matrix array real symmetric\n2 2\n1\n2\n3\n":              {{1, 2}, {2, 3}},
	"matrix array real skew-symmetric\n3 3\n1\n2\n3\n":         {{0, -1, -2}, {1, 0, -3}, {2, 3, 0}},
	"vector array real general\n3\n1 2\n3":                     {{1}, {2}, {3}},
	"vector coordinate real general\n3 1\n2 9\n":               {{0}, {9}, {0}},
}

func TestMatrixMarketForms(t *testing.T) {
	for text, rows := range mtxForms {
		want := mat.NewDense(len(rows), len(rows[0]), nil)
		for i, row := range rows {
			want.SetRow(i, row)
		}
		text = mtxBanner + " " + text
		for _, saved := range []string{text, inUTF16(unicode.LittleEndian, unicode.UseBOM, text)} {
			path := textFile(t, "a.mtx", saved)
			a, err := ReadMatrix(path, ReadSettings{})
			require.NoError(t, err, text)
			assert.True(t, mat.Equal(want, a), text)
			f, err := Read(path, ReadSettings{})
			require.NoError(t, err, text)
			assert.Equal(t, want.RawMatrix().Data, f.Values, text)

			require.NoError(t, WriteMatrix(path+".gz", a))
			again, err := ReadMatrix(path+".gz", ReadSettings{})
			require.NoError(t, err, text)
			assert.Equal(t, a.RawMatrix(), again.RawMatrix(), text)
		}
	}
}

var faultyMatrices = map[string]string{
	"matrix coordinate complex general\n1 1 1\n1 1 1 0\n": "line 1: the values are complex",
	"matrix coordinate real\n1 1 1\n1 1 1\n":              "want 4",
	"matrix coordinate real upper\n":                      `"upper"`,
	"matrix array pattern general\n1 1\n":                 "cannot be a pattern",
	"matrix array real general\n2 2\n1 2\n3 4\n":          "one entry to a line",
	"matrix array real general\n10000 10000\n1\n":         "cannot hold",
	mtxGeneral:                                 "before the line of sizes",
	mtxGeneral + "2 2\n":                       "line 2: want the sizes",
	mtxGeneral + "0 0 0\n":                     "no cells",
	mtxGeneral + "2 2 2\n1 1 1\n":              "after 1 entries, but line 2 promises 2",
	mtxGeneral + "2 2 1\n1 1 1\n2 2 1\n":       "line 4: more entries than the 1",
	mtxGeneral + "2 2 1\n0 1 1\n":              `line 3: the row index "0" is out of the range 1 to 2`,
	mtxGeneral + "2 2 1\n1 3 1\n":              `column index "3" is out of the range`,
	mtxGeneral + "2 2 1\n1 1.5 1\n":            "not a whole number",
	mtxGeneral + "2 2 1\n1 1\n":                "has no value",
	mtxGeneral + "2 2 1\n1 1 1 0\n":            `"0" follows the entry`,
	mtxGeneral + "2 2 1\n1 1 1,234\n":          "decimals or thousands",
	mtxGeneral + "2 2 1\n1 2 nan\n":            "line 3: entry (1, 2) is NaN",
	mtxGeneral + "1 1 2\n1 1 1e308\n1 1 1e308": "entry (1, 1) sum to +Inf",
	mtxGeneral + "100000000 100000000 0\n":     "nearly all empty",
	mtxGeneral + "9 9 100000000\n":             "cannot hold",
	mtxGeneral + "9000000000 9 1\n":            "--max-cells",
	mtxSymmetric + "2 3 0\n":                   "not square",
	mtxSymmetric + "2 2 2\n1 2 1\n2 1 1\n":     "line 4: entry (2, 1) is in both triangles (see line 3)",
}

func TestFaultyMatrixMarketNamesPlaceAndCause(t *testing.T) {
	for text, cause := range faultyMatrices {
		_, err := ReadMatrix(textFile(t, "a.mtx", mtxBanner+" "+text), ReadSettings{})
		assert.ErrorContains(t, err, "a.mtx: ", text)
		assert.ErrorContains(t, err, cause, text)
	}
	_, err := ReadMatrix(textFile(t, "a.mtx", "1 1 1\n1 1 1\n"), ReadSettings{})
	assert.ErrorContains(t, err, "banner is missing")
	_, err = Read(textFile(t, "b.mtx", mtxBanner+" "+mtxGeneral+"100000000 1 1\n1 1 1\n"), ReadSettings{})
	assert.ErrorContains(t, err, "give --shape")
	assert.ErrorContains(t, CheckMatrixWritable(filepath.Join(t.TempDir(), "a.csv")), "must end in .mtx")
}

func TestMatrixMarketSamples(t *testing.T) {
	dir := os.Getenv("MATPROBE_DATA")
	if dir == "" {
		t.Skip("MATPROBE_DATA is not set")
	}
	for name, nonzeros := range map[string]int{"gr_30_30.mtx": 7744, "nos4.mtx.gz": 594, "sherman1.mtx": 3750, "west0067.mtx.gz": 294} {
		a, err := ReadMatrix(filepath.Join(dir, "mtx", name), ReadSettings{})
		require.NoError(t, err)
		assert.Equal(t, nonzeros, a.NNZ(), name)
	}
	b, err := Read(filepath.Join(dir, "mtx", "sherman1_rhs1.mtx"), ReadSettings{Shape: []int{10, 10, 10}})
	require.NoError(t, err)
	assert.Equal(t, []int{10, 10, 10}, b.Shape)
}

// FuzzMatrixMarket checks that a matrix is canonical, agrees with the same file
// read as a field, and survives being written.
func FuzzMatrixMarket(f *testing.F) {
	for text := range mtxForms {
		f.Add(mtxBanner + " " + text)
	}
	for text := range faultyMatrices {
		f.Add(mtxBanner + " " + text)
	}
	f.Fuzz(func(t *testing.T, text string) {
		const limit = 400
		field, fieldErr := readMTXField(strings.NewReader(text), int64(len(text)), ReadSettings{MaxCells: limit})
		a, err := readMTXMatrix(strings.NewReader(text), int64(len(text)), limit)
		if err != nil {
			return
		}
		raw := a.RawMatrix()
		for i := range raw.I {
			require.IsIncreasing(t, raw.Ind[raw.Indptr[i]:raw.Indptr[i+1]])
		}
		if fieldErr == nil {
			require.True(t, mat.Equal(mat.NewDense(raw.I, raw.J, field.Values), a))
		}
		var written bytes.Buffer
		require.NoError(t, writeMTXMatrix(&written, a))
		again, err := readMTXMatrix(&written, int64(written.Len()), 2*limit)
		require.NoError(t, err)
		require.Equal(t, raw, again.RawMatrix())
	})
}
