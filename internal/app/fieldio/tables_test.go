package fieldio

import (
	"fmt"
	"io"
	"math"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

// readWarned also returns the warnings, one to a line.
func readWarned(path string, s ReadSettings) (Field, string, error) {
	var warnings strings.Builder
	s.SetsGrid, s.Warn = true, func(text string) { fmt.Fprintln(&warnings, text) }
	field, err := Read(path, s)
	return field, warnings.String(), err
}

func TestARowThatStartsWithAMarkIsNoComment(t *testing.T) {
	marks := []string{
		"--", "########", "#N/D", "#N/B", "#NV", "#I/T", "#¡DIV/0!", "#¿NOMBRE?", "#Н/Д", "#ЗНАЧ!", "#ΔΙΑΙΡ./0!", "#ÉRTÉK!",
		"#DELING.DOOR.0!", "#HIÁNYZIK", "#YOK", "#NENÍ_K_DISPOZICI", "#Div/0!", "#Error", "Err:502", "#\xcd/\xc4",
		"#SAKNAS", "#PUUTTUU", "#VALEUR !", "#NOM\u00a0?", "#غير/متاح",
	}
	for _, mark := range marks {
		for form, line := range map[string]int{
			"1.5,2.5\n@,5.5\n7.5,8.5\n": 2, "@;2,5\n4,5;5,5\n": 1, "1.5 2.5\n3.5 4.5\n@ 5.5\n": 3, "1.5\t2.5\n@\t@\n7.5\t8.5\n": 2,
			"\"1.5\",\"2.5\"\n\"@\",\"5.5\"\n": 2, "1.5\n@\n2.5\n": 2, "k\n@\n2.5\n": 2, "1.5\n2.5\n@\n": 3,
		} {
			text := strings.ReplaceAll(form, "@", mark)
			_, err := Read(textFile(t, "k.csv", text), ReadSettings{})
			assert.ErrorContains(t, err, fmt.Sprintf("line %d, column 1", line), "%q", text)
		}
	}
}

func TestAMaskedValueBesideACommentIsNoFrame(t *testing.T) {
	for _, text := range []string{"# k\n--\n1.5\n2.5\n", "1.5\n--\n# layer 2\n2.5\n"} {
		_, err := Read(textFile(t, "k.txt", text), ReadSettings{})
		assert.ErrorContains(t, err, "line 2, column 1", text)
	}
}

func TestCommentsThatResembleRowsStayComments(t *testing.T) {
	for _, comment := range []string{
		"#9.5,8.5", "# 9.5 8.5", "#rows,2", "#NX 2", "#X,Y", "-- layer 2", "-------", "---,---", "#TODO", "#I/O notes", "#,,", "#note!",
		"########\n# title\n########", "--\n-- title\n--",
	} {
		for rows, shape := range map[string][]int{"1.5,2\n3,4\n": {2, 2}, "1.5 2\n3 4\n": {2, 2}, "1.5\n2\n3\n4\n": {4}} {
			got, err := Read(textFile(t, "k.csv", comment+"\n"+rows), ReadSettings{})
			require.NoError(t, err, comment)
			assert.Equal(t, fieldOf(shape, 1.5, 2, 3, 4), got, comment)
		}
	}
	got, err := Read(textFile(t, "k.txt", "1\n--\n2\n"), ReadSettings{Shape: []int{2}})
	require.NoError(t, err)
	assert.Equal(t, []float64{1, 2}, got.Values)
}

func TestLabelsAndCoordinatesAreNotData(t *testing.T) {
	for text, cause := range map[string]string{
		"0,10.5,10.5\n1,10.5,10.5\n":                                               "counts the rows",
		"0,10,7\n1,10,7\n2,10,7\n":                                                 "counts the rows",
		"1\t.5\t.7\n2\t3\t.1\n3\t.5\t.5\n":                                         "counts the rows",
		"4,.5\n7,.6\n8,.2\n12,.1\n":                                                "counts the rows",
		"V1 V2\n1 1.5 2\n2 3 4\n":                                                  "counts the rows",
		"0.0 1.5\n1.0 7.0\n2.0 2.5\n3.0 2.0\n":                                     "counts the rows",
		"0,1.0,1.0\n1,2.0,2.0\n2,3.0,3.0\n":                                        "counts the rows",
		"1,2.0,3.0\n2,3.0,4.0\n3,4.0,5.0\n":                                        "counts the rows",
		"0,10.5,20.5\n1,11.5,21.5\n2,12.5,22.5\n":                                  "counts the rows",
		"0,1.1,1.4,1.7\n1,2.1,2.7,3.3\n2,3.2,4.1,4.9\n3,4.1,5.3,6.5\n":             "counts the rows",
		"id,k\n17,.5\n3,.6\n":                                                      "counts the rows",
		"x,y,k\n.3,.1,9\n.2,.8,9\n":                                                "coordinates",
		"k;X [m];Y [m]\n9;.3;.1\n9;.2;.8\n":                                        "coordinates",
		"# x y k\n.3 .1 9\n.2 .8 9\n":                                              "coordinates",
		"depth,k\n.5,9\n1.5,7\n4.5,8\n":                                            "coordinates",
		"5 9 1\n6 9 7\n7 9 1\n5 8 1\n6 8 2\n7 8 1\n":                               "coordinates",
		"x,y,z\n.5,.5,9\n1.5,.5,9\n.5,1.5,9\n1.5,1.5,9\n":                          "coordinates",
		"0 0 0 9\n0 0 1 9\n0 1 0 9\n0 1 1 9\n1 0 0 9\n1 0 1 9\n1 1 0 9\n1 1 1 9\n": "coordinates",
	} {
		_, err := Read(textFile(t, "k.csv", text), ReadSettings{})
		assert.ErrorContains(t, err, cause, text)
	}
	for _, text := range []string{
		"1 4 7\n2 5 8\n3 6 9\n", "1,5,7\n2,1,1\n3,9,4\n", "0.0,10.5,7\n1,10.5,7\n2,10.5,7\n", "x,y,z\n1.5,2,3\n4,5,6\n7,8,9\n",
		"Cell conductivity values\n1.5 2 3\n4 5 6\n7 8 9\n",
	} {
		got, err := Read(textFile(t, "k.csv", text), ReadSettings{})
		require.NoError(t, err, text)
		assert.Equal(t, []int{3, 3}, got.Shape, text)
	}
	for _, text := range []string{"1 2 3\n2 4 6\n3 6 9\n4 8 12\n5 10 15\n", "0.0,1.5\n1,7\n2,2.5\n3,2\n"} {
		_, err := Read(textFile(t, "k.csv", text), ReadSettings{})
		assert.NoError(t, err, text)
	}
	_, err := Read(textFile(t, "k.csv", "0,10,7\n1,10,7\n2,10,7\n"), ReadSettings{Shape: []int{3, 3}})
	assert.NoError(t, err)
}

func TestASmoothFieldMayStartWithWholeNumbers(t *testing.T) {
	for name, k := range map[string]func(i, j float64) float64{
		"geometric": func(i, j float64) float64 { return (1 + i) * math.Pow(1.1, j) },
		"in tens":   func(i, j float64) float64 { return 10 * (1 + i) * math.Pow(1.013, j) },
		"radius":    func(i, j float64) float64 { return math.Hypot(1+i, j) },
		"squares":   func(i, j float64) float64 { return (1+i)*(1+i) + 0.13*j },
		"from zero": func(i, j float64) float64 { return i + 0.13*j },
		"diagonal":  func(i, j float64) float64 { return 1 + math.Abs(i-j) },
		"shells":    func(i, j float64) float64 { return 1 + max(i, j) },
	} {
		want, text := Field{Shape: []int{7, 6}}, ""
		for cell := range 42 {
			want.Values = append(want.Values, k(float64(cell/6), float64(cell%6)))
			text += fmt.Sprintf("%g%c", want.Values[cell], "     \n"[cell%6])
		}
		got, err := Read(textFile(t, "k.txt", text), ReadSettings{})
		require.NoError(t, err, name)
		assert.Equal(t, want, got, name)
	}
}

const esriHeader = "ncols 2\nNROWS\t3\nxllcorner 0\nyllcorner -1.5\ncellsize 10\n"

// A headedText holds 1 to 6.
type headedText struct {
	text, name   string
	given, shape []int
	warning      string
}

var headedTexts = []headedText{
	{text: "# shape: 2x3\n1.0\n2\n3\n4\n5\n6\n", given: []int{3, 2}, shape: []int{2, 3}},
	{text: mtxBanner + " vector array real general\n% shape: 1x6\n6\n1 2 3 4 5 6\n", given: []int{3, 2}, shape: []int{1, 6}},

	{text: esriHeader + "1 2\n3 4\n5 6\n", shape: []int{3, 2}},
	{text: esriHeader + "NODATA_value 0\n1 2 3 4\n5 6\n", given: []int{2, 3}, shape: []int{3, 2}},
	{text: "north: 3\nsouth: 0\neast: 2\nwest: 0\nrows: 3\ncols: 2\n1 2 3 4 5 6\n", shape: []int{3, 2}},

	{text: "realisation\n1\nperm\n1\n2\n3\n4\n5\n6\n", given: []int{2, 3}, shape: []int{2, 3}},
	{text: "\n1\nperm\n1\n2\n3\n4\n5\n6\n", shape: []int{6}, warning: "give --shape"},
	{text: "sgsim\n1 3 1 2 .5 .5 .5 1 1 1 1\nvalue\n1 2 3\n4 5 6\n", shape: []int{2, 1, 3}},
	{text: "grid (3x2x1)\n2\nphi\nk x\n0 1\n0 2\n0 3\n0 4\n0 5\n0 6\n", name: ":k x", shape: []int{2, 3}},
	{text: "2 3 1\n1\nk\n1\n2\n3\n4\n5\n6\n", shape: []int{3, 2}},
	{text: "points\n3\nX\nY\nk\n0 0 1\n5 0 2\n9 0 3\n0 5 4\n5 5 5\n9 5 6\n", shape: []int{2, 3}},

	{text: "PERMX\n1 2 3\n4 5 6\n/\n", shape: []int{2, 3}, warning: "give --shape"},
	{text: "PERMX 1*1 2\n3 4 5 6/ the end\nECHO\n", given: []int{2, 3}, shape: []int{2, 3}},
	{text: "-- 1 2\nPORO\n6*.2 /\nPERMX -- mD\n1 2--a\n--3\n3, 4, .5D1 6 /\n", name: ":permx", given: []int{6}, shape: []int{6}},
	{text: "DIMENS 3 1 2 /\nPERMX\n1 2 3 4 5 6 /\n", given: []int{3, 2}, shape: []int{2, 1, 3}},
	{text: "TITLE\nPERMX 9\nSPECGRID\n 3 2*1 1 F /\nDZV\n1 2 3 4 5 6 /\n", name: ":DZV", shape: []int{6}},
	{
		text:  "SPECGRID\n3 2 1 1 F /\nGRIDUNIT\n'METRES ' /\nZCORN\n48*0 /\nFAULTS\nF1 1 1 1 1 1 1 X /\n/\nACTNUM\n5*1 0 /\nPERMX\n1 2 3 4 5 6 /\nCOPY\nPERMX PERMY /\n/\nMULTIPLY\n'PERMY' 2 /\n/\n",
		shape: []int{1, 2, 3}, warning: "ACTNUM",
	},
	{text: "DIMENS\n3 2 1 /\nPERMX\n1 2 3 4 5 6 /\nINCLUDE\n'a/b.inc' /\n", shape: []int{1, 2, 3}, warning: "INCLUDE in line 5"},
	{text: "DIMENS\n3 2 1 /\nINCLUDE\n'a.inc' /\nPERMX\n1 2 3 4 5 6 /\nIMPORT\n'b.bin' /\n", shape: []int{1, 2, 3}, warning: "IMPORT in line 7"},
}

func TestTextWithAHeader(t *testing.T) {
	for _, c := range headedTexts {
		for _, text := range []string{c.text, "\ufeff" + strings.ReplaceAll(c.text, "\n", "\r\n")} {
			got, warnings, err := readWarned(textFile(t, "k.inc", text)+c.name, ReadSettings{Shape: c.given})
			require.NoError(t, err, text)
			assert.Equal(t, fieldOf(c.shape, 1, 2, 3, 4, 5, 6), got, text)
			assert.Contains(t, warnings, c.warning, text)
			assert.Equal(t, c.warning == "", warnings == "", text)
		}
	}
	got, err := Read(textFile(t, "k", "3*0.5 1.5 2*2.5"), ReadSettings{Shape: []int{6}})
	require.NoError(t, err)
	assert.Equal(t, []float64{0.5, 0.5, 0.5, 1.5, 2.5, 2.5}, got.Values)
}

const deckGrid = "DIMENS\n2 1 1 /\n"

var faultyHeaded = map[string]string{
	esriHeader + "1 2\n3 4\n":                                               "nrows 3",
	esriHeader + "1 2\n3 -9999\n5 6\n":                                      "cell (1, 1) holds -9999, the NODATA",
	esriHeader + "nodata_value -3.40282346639e+38\n1 2 3 4 -3.4028235e38 6": "cell (2, 0)",
	esriHeader + "nodata_value 99999999\n1 2 3 4 5 1e8":                     "cell (2, 1)",
	"ncols 2.5\nnrows 2\n1 2\n":                                             "not a count",
	"ncols 99999\nnrows 99999\n1 2\n":                                       "--max-cells",
	"t\n2\nphi\nk\n1 2\n":                                                   `2 variables: "phi", "k"`,
	"t\n1 2 2 1\nk\n1\n2\n3\n":                                              "declares the shape 2x2",
	"t\n1\nk\n1\n-999\n":                                                    "NODATA",
	"t\n3\nx\ny\nk\n0 0 1\n5 3\n":                                           "line 7: 2 values",
	"t\n3\nx\ny\nk\n0 0 1\n5 3 1\n2 1 1\n":                                  "do not list the cells",
	"k\n1\nNA\n2\n":                                                         `"NA" is not a number`,
	"k / mD\n1 2\n3 x\n":                                                    `line 3, column 2: "x"`,
	"PERMX\n1 2 /\nPERMY\n2*1 /\n":                                          `2 keywords: "PERMX", "PERMY"`,
	"PERMX\n2*1 /\n":                                                        "give --shape",
	deckGrid + "PERMX\n3*1 /\n":                                             "PERMX has 3 values, but DIMENS declares the shape 1x1x2",
	deckGrid + "INCLUDE\n'k.inc' /\n":                                       "INCLUDE in line 3 is not followed",
	deckGrid + "PERMX\n1 1* /\n":                                            "default",
	deckGrid + "PERMX\n1 1/2 /\n":                                           `"1/2" is not a number`,
	deckGrid + "PERMX\n1 2 /\n3 /\n":                                        "follows the closing slash",
	deckGrid + "PERMX\n999999999999*1 /\n":                                  "--max-cells",
	deckGrid + "PERMX\n1 2 /\nPERMX\n3 4 /\n":                               "a second list",
	deckGrid + "BOX\n1 1 1 1 1 1 /\nPERMX\n1 2 /\n":                         "inside a BOX",
	deckGrid + "PERMX\n1 2 /\nMULTIPLY\nPORO 2 /\nPERMX 2 /\n/\n":           "line 7: MULTIPLY sets PERMX",
}

func TestFaultyTextWithAHeader(t *testing.T) {
	for text, cause := range faultyHeaded {
		_, err := Read(textFile(t, "k.txt", text), ReadSettings{})
		assert.ErrorContains(t, err, cause, text)
	}
	path := textFile(t, "k.grdecl", deckGrid+"PERMX\n1 2 /\nCOPY\nPERMX PERMZ /\n/\n")
	for name, cause := range map[string]string{":PERMZ": "COPY sets PERMZ", ":PORO": `no keyword "PORO"; it holds "PERMX"`} {
		_, err := Read(path+name, ReadSettings{})
		assert.ErrorContains(t, err, cause)
	}
	_, err := Read(textFile(t, "k.asc", esriHeader+"1 1 1 1 1 -9999"), ReadSettings{Phases: map[float64]float64{1: 1, -9999: 0}})
	assert.NoError(t, err)
}

// FuzzHeadedText covers ESRI grids, GSLIB and decks.
func FuzzHeadedText(f *testing.F) {
	for _, c := range headedTexts {
		f.Add(c.text, strings.TrimPrefix(c.name, ":"), c.given != nil)
	}
	for text := range faultyHeaded {
		f.Add(text, "", false)
	}
	f.Fuzz(func(t *testing.T, text, name string, shaped bool) {
		requireFieldOrCause(t, func(r io.Reader, size int64, s ReadSettings) (Field, error) {
			if s.member = name; shaped {
				s.Shape = []int{2, 3}
			}
			return readNamed("a.txt")(r, size, s)
		}, []byte(text))
	})
}
