package fieldio

import (
	"bytes"
	"encoding/binary"
	"maps"
	"math"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"gonum.org/v1/gonum/mat"
)

func npyOf(shape string, values ...float64) []byte {
	data, _ := binary.Append(nil, binary.LittleEndian, values)
	return npyFile("'<f8'", "False", "("+shape+")", data)
}

func sparseOf(format string, arrays files) files {
	all := files{"format.npy": npyFile("'|S3'", "False", "()", []byte(format)), "shape.npy": npyOf("2,", 2, 4)}
	for name, content := range arrays {
		all[name+".npy"] = content
	}
	return all
}

// Each is [[1 0 2 0] [0 3 0 0]].
var sparseForms = map[string]files{
	"csr":    sparseOf("csr", files{"data": npyOf("4,", 2, 1, 1, 2), "indices": npyOf("4,", 2, 0, 1, 1), "indptr": npyOf("3,", 0, 2, 4)}),
	"csc":    sparseOf("csc", files{"data": npyOf("3,", 1, 3, 2), "indices": npyOf("3,", 0, 1, 0), "indptr": npyOf("5,", 0, 1, 2, 3, 3)}),
	"coo":    sparseOf("coo", files{"data": npyOf("3,", 3, 1, 2), "row": npyOf("3,", 1, 0, 0), "col": npyOf("3,", 1, 0, 2)}),
	"coords": sparseOf("c\x00\x00\x00o\x00\x00\x00o\x00\x00\x00", files{"data": npyOf("3,", 3, 1, 2), "coords": npyOf("2, 3", 1, 0, 0, 1, 0, 2)}),
	"bsr":    sparseOf("bsr", files{"data": npyOf("2, 2, 2", 2, 0, 0, 0, 1, 0, 0, 3), "indices": npyOf("2,", 1, 0), "indptr": npyOf("2,", 0, 2)}),
	"dia":    sparseOf("dia", files{"data": npyOf("2, 3", 1, 3, 9, math.NaN(), 9, 2), "offsets": npyOf("2,", 0, 2)}),
}

func TestSciPyMatrices(t *testing.T) {
	for name, arrays := range sparseForms {
		a, err := ReadMatrix(storeBytes(t, "a.npz", zipOf("", arrays)), ReadSettings{})
		require.NoError(t, err, name)
		assert.True(t, mat.Equal(mat.NewDense(2, 4, []float64{1, 0, 2, 0, 0, 3, 0, 0}), a), name)
	}
	_, err := Read(storeBytes(t, "a.npz", zipOf("", sparseForms["csr"])), ReadSettings{})
	assert.ErrorContains(t, err, "only --matrix")
}

func TestFaultySciPyMatrices(t *testing.T) {
	for cause, change := range map[string]files{
		"indptr does not rise":     {"indptr.npy": npyOf("3,", 0, 4, 2)},
		`"indptr" has 2 values`:    {"indptr.npy": npyOf("2,", 0, 4)},
		"indices[1] is -1":         {"indices.npy": npyOf("4,", 2, -1, 1, 1)},
		"[0, 4] lies outside":      {"indices.npy": npyOf("4,", 4, 0, 1, 1)},
		"entry [0, 0] is NaN":      {"data.npy": npyOf("4,", 2, math.NaN(), 1, 2)},
		"complex":                  {"data.npy": npyFile("'<c8'", "False", "(1,)", make([]byte, 8))},
		"--max-cells":              {"shape.npy": npyOf("2,", 2, 1e12)},
		"nearly all empty":         {"shape.npy": npyOf("2,", 2, 1e8)},
		`"lil" is not one of`:      {"format.npy": npyFile("'|S3'", "False", "()", []byte("lil"))},
		`"offsets": invalid argum`: {"format.npy": npyFile("'|S3'", "False", "()", []byte("dia")), "data.npy": npyOf("1, 1", 1)},
	} {
		arrays := maps.Clone(sparseForms["csr"])
		maps.Copy(arrays, change)
		_, err := ReadMatrix(storeBytes(t, "a.npz", zipOf("", arrays)), ReadSettings{})
		assert.ErrorContains(t, err, cause)
	}
}

// FuzzSparse replaces one array, as a change to the archive itself would only break its checksum.
func FuzzSparse(f *testing.F) {
	for form, arrays := range sparseForms {
		for name, content := range arrays {
			f.Add(form, name, content)
		}
	}
	f.Fuzz(func(t *testing.T, form, name string, content []byte) {
		if sparseForms[form][name] == nil {
			return
		}
		arrays := maps.Clone(sparseForms[form])
		arrays[name] = content
		file := zipOf("", arrays)
		a, err := readSparse(bytes.NewReader(file), int64(len(file)), 400)
		if err != nil {
			return
		}
		raw := a.RawMatrix()
		for i := range raw.I {
			require.IsIncreasing(t, append(append([]int{-1}, raw.Ind[raw.Indptr[i]:raw.Indptr[i+1]]...), raw.J))
		}
	})
}
