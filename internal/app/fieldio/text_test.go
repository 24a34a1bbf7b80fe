package fieldio

import (
	"bytes"
	"math"
	"math/rand/v2"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"golang.org/x/text/encoding/unicode"
)

func textFile(t *testing.T, name, text string) string {
	t.Helper()
	path := filepath.Join(t.TempDir(), name)
	require.NoError(t, os.WriteFile(path, []byte(text), 0o600))
	return path
}

func inUTF16(order unicode.Endianness, mark unicode.BOMPolicy, text string) string {
	wide, _ := unicode.UTF16(order, mark).NewEncoder().String(text)
	return wide
}

// readContent reads text of any format.
func readContent(text []byte, s ReadSettings) (Field, error) {
	in, err := newInput("a.txt", bytes.NewReader(text), int64(len(text)))
	if err != nil {
		return Field{}, err
	}
	return in.readText(s)
}

const cleanTable = "1.5,-2,3\n4,5,1250\n"

var untidyTables = map[string]string{
	"clean":           cleanTable,
	"byte-order mark": "\ufeff" + cleanTable,
	"UTF-16":          inUTF16(unicode.LittleEndian, unicode.UseBOM, cleanTable),
	"bare UTF-16":     inUTF16(unicode.BigEndian, unicode.IgnoreBOM, cleanTable),
	"code page":       "Perm\xe9abilit\xe9\n1.5\xa0\x962 3\n4 5 1250",
	"CRLF":            "1.5,-2,3\r\n4,5,1250\r\n\x1a",
	"CR":              "1.5,-2,3\r4,5,1250",
	"tabs":            "1,5\t-2\t3\n4\t5\t1 250\n",
	"semicolons":      "sep=;\n1,5;-2;3;;\n;;;;\n4;5;1.250,0;;\n",
	"aligned":         "  1,5  -2 \t   3\n  4,0   5 1250\n",
	"quotes":          `"1,5","-2","3",""` + "\n" + `"4", "5", "1250",""`,
	"Fortran":         "1.5D+00 -.2d1 +3.\n0.4+001 5 1.25D+03\n",
	"headings":        "Layer 85 of SPE10\n\nx1,x2,k (mD)\n" + cleanTable,
	"comments":        "# a\n% b\n-- c\n1.5,-2,3 # d\n\n! e\n\"# f, g\"\n4,5,1250 // h\n",
	"typography":      "1.5,\u00a0\u22122,\u200b3\n\uff14,5,1\u202f250\n",
}

func TestUntidyTextReadsAsClean(t *testing.T) {
	for name, text := range untidyTables {
		f, err := Read(textFile(t, "k.csv", text), ReadSettings{})
		require.NoError(t, err, name)
		assert.Equal(t, Field{Shape: []int{2, 3}, Values: []float64{1.5, -2, 3, 4, 5, 1250}}, f, name)
	}
}

func TestTextShapes(t *testing.T) {
	for _, c := range []struct {
		text         string
		given, shape []int
		values       []float64
	}{
		{"1 2 3", nil, []int{3}, []float64{1, 2, 3}},
		{"Report\n\"\"\nk\n1\n2", nil, []int{2}, []float64{1, 2}},
		{"Created 2024-01-02\n1 2", nil, []int{2}, []float64{1, 2}},
		{"k\n1\n2\n3", nil, []int{3}, []float64{1, 2, 3}},
		{"PERMX\n1 2 3 4\n5 6\n/\n", []int{3, 2}, []int{3, 2}, []float64{1, 2, 3, 4, 5, 6}},
		{"1,2\n3,4", nil, []int{2, 2}, []float64{1, 2, 3, 4}},
		{"a,b\n7,2\n3,4\n5,6", nil, []int{3, 2}, []float64{7, 2, 3, 4, 5, 6}},
		{"1,5\n2\n3,05", nil, []int{3}, []float64{1.5, 2, 3.05}},
		{"1,5\n2,5", []int{2}, []int{2}, []float64{1.5, 2.5}},
		{"1,234;0,5", nil, []int{2}, []float64{1.234, 0.5}},
		{"0,1,2\n3,4,5", nil, []int{2, 3}, []float64{0, 1, 2, 3, 4, 5}},
		{"0,1,2\n7,8,9", []int{3}, []int{3}, []float64{7, 8, 9}},
		{"0,1,2\n7,8,9", []int{2, 3}, []int{2, 3}, []float64{0, 1, 2, 7, 8, 9}},
	} {
		f, err := Read(textFile(t, "k.txt", c.text), ReadSettings{Shape: c.given})
		require.NoError(t, err, c.text)
		assert.Equal(t, Field{Shape: c.shape, Values: c.values}, f, c.text)
	}
}

var faultyTables = map[string]string{
	"1,2,3\n4,5\n":               "line 2 has 2 values, but line 1 has 3",
	"1,2,3\r\n\r\n4,,6\n":        "line 3, column 2: an empty cell",
	"1\t\t3\n4\t\t6\n":           "line 1, column 2: an empty cell",
	"1,2.O,3\n4,5,6\n":           `line 1, column 2: "2.O" is not a number`,
	"l.5,2,3\n4,5,6\n":           `line 1, column 1: "l.5" is not a number`,
	"abc,2,3\n4,5,6\n":           `line 1, column 1: "abc" is not a number`,
	"O.5\n4\n":                   `"O.5" is not a number`,
	"1.5 mD\n4\n":                `"mD" is not a number`,
	"NA\n4\n":                    `"NA" is not a number`,
	"1\n#N/A\n4\n":               `line 2, column 1: "#N/A" is not a number`,
	"1 ##### 3\n4 ##### 6\n":     `line 1, column 2: "#####" is not a number`,
	"1\n50 %\n":                  `"%" is not a number`,
	"1 0x10\n":                   `"0x10" is not a number`,
	"1 2+3j\n":                   "is complex",
	"1 1e999\n":                  "too large",
	",0,1\n0,.5,.6\n1,.7,.8\n":   "row labels",
	",a,b\n0,.5,.6\n1,.7,.8\n":   "row labels",
	"0,1,2\n.5,.6,.7\n":          "names of columns",
	"0\n.5\n.6\n.7\n":            "names of columns",
	"i,k\n0,.5\n1,.6\n2,.7\n":    "counts the rows",
	"a,1,2\nb,3,4\n":             "not a row of numbers",
	"1,234\n5,678\n":             "one number or two",
	"1,5\n2,5\n3,5\n":            "one number or two",
	"1,234;5\n":                  "decimals or thousands",
	"1,5;1.234\n":                "one decimal mark",
	"1\u00a0234\n5\u00a0678\n":   "one number or two",
	"k\nabout 1.5\n2\n":          `line 2, column 1: "about 1.5" is not a number`,
	"1.5\n\"\"\n2\n":             "line 2, column 1: an empty cell",
	"a,b,c\n1.5,2,\n3,4,\n":      "line 2, column 3: an empty cell",
	"k\n\"\"\n2\n":               "line 2, column 1: an empty cell",
	"# nothing\n":                "no numbers",
	"1\n2\n\x00\x00":             "not a text file",
	"# shape: 2x2x2\n1 2\n3 4\n": "declares the shape 2x2x2",
	strings.Repeat("1 ", 101):    "limit of 100",
	strings.Repeat("0", 3<<20):   "overlong line",
}

func TestFaultyTextNamesPlaceAndCause(t *testing.T) {
	for text, cause := range faultyTables {
		_, err := Read(textFile(t, "k.csv", text), ReadSettings{MaxCells: 100})
		assert.ErrorContains(t, err, "k.csv: ", "%.40q", text)
		assert.ErrorContains(t, err, cause, "%.40q", text)
	}
	_, err := Read(textFile(t, "k.dat", "1 2 3\n4"), ReadSettings{Shape: []int{2, 3}})
	assert.ErrorContains(t, err, "holds 4 numbers, but the shape 2x3 needs 6")
}

func TestVeryLongTextLine(t *testing.T) {
	f, err := Read(textFile(t, "k.txt", strings.Repeat("0.1234567890123456 ", 1<<17)), ReadSettings{})
	require.NoError(t, err)
	assert.Equal(t, []int{1 << 17}, f.Shape)
}

func TestTextFormatsRoundTrip(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	special := []float64{math.Copysign(0, -1), math.Inf(-1), math.Inf(1), math.MaxFloat64, 5e-324, 1e6, 1e21, 234}
	fills := []func(int) float64{
		func(i int) float64 { return float64(i % 3) },
		func(int) float64 { return special[random.IntN(len(special))] },
		func(int) float64 { return 1e6 },
		func(int) float64 { return random.NormFloat64() },
	}
	dir := t.TempDir()
	for _, shape := range [][]int{{1}, {5}, {1, 2}, {4, 1}, {3, 2}, {2, 3}, {2, 3, 4}, {3, 1, 1}} {
		for _, fill := range fills {
			cells, _ := CountCells(shape, 100)
			want := Field{Shape: shape, Values: make([]float64, cells)}
			for i := range cells {
				want.Values[i] = fill(i)
			}
			for _, name := range []string{"u.csv", "u.mtx.gz"} {
				require.NoError(t, Write(filepath.Join(dir, name), want))
				got, err := Read(filepath.Join(dir, name), ReadSettings{})
				require.NoError(t, err, "%s %v", name, want)
				assert.Equal(t, want, got, name)
			}
		}
	}
}

// FuzzText checks that whatever is read fills its shape and survives being written.
func FuzzText(f *testing.F) {
	for _, text := range untidyTables {
		f.Add(text, uint8(0))
	}
	for text := range faultyTables {
		f.Add(text[:min(len(text), 100)], uint8(4))
	}
	f.Fuzz(func(t *testing.T, text string, count uint8) {
		s := ReadSettings{MaxCells: 1000}
		if count > 0 {
			s.Shape = []int{int(count)}
		}
		field, err := readContent([]byte(text), s)
		if err != nil {
			return
		}
		cells, err := CountCells(field.Shape, s.MaxCells)
		require.NoError(t, err)
		require.Len(t, field.Values, cells)
		var first, second bytes.Buffer
		require.NoError(t, writeCSV(&first, field))
		again, err := readContent(first.Bytes(), ReadSettings{MaxCells: 1000})
		require.NoError(t, err)
		require.NoError(t, writeCSV(&second, again))
		require.Equal(t, first.String(), second.String())
	})
}
