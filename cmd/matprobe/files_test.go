package main

import (
	"bytes"
	"context"
	"image/png"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"gonum.org/v1/gonum/floats"

	"github.com/matprobe/matprobe/internal/app/fieldio"
	"github.com/matprobe/matprobe/mpi"
)

func put(t *testing.T, path, text string) {
	t.Helper()
	require.NoError(t, os.WriteFile(path, []byte(text), 0o600))
}

func get(t *testing.T, path string) string {
	t.Helper()
	data, err := os.ReadFile(path)
	require.NoError(t, err)
	return string(data)
}

// enterData makes the directory of public data the current one.
func enterData(t *testing.T, name string) {
	t.Helper()
	if os.Getenv("MATPROBE_DATA") == "" {
		t.Skip("MATPROBE_DATA is not set")
	}
	t.Chdir(filepath.Join(os.Getenv("MATPROBE_DATA"), name))
}

func TestExportedMatrixGivesTheSameSolution(t *testing.T) {
	t.Chdir(t.TempDir())
	matprobe(t, 0, "solve --size 12x9 --rtol 1e-12 --out u.npy --export-matrix a.mtx")
	want := load(t, "u.npy")
	matprobe(t, 0, "solve --matrix a.mtx --rtol 1e-12 --out x.npy")
	assert.Equal(t, []int{108}, load(t, "x.npy").Shape)
	for _, name := range periodicMethods() {
		matprobe(t, 0, "solve --matrix a.mtx --shape 12x9 --rtol 1e-12 --out x.npy --precond "+name)
		got := load(t, "x.npy")
		assert.Equal(t, want.Shape, got.Shape)
		assert.InDeltaSlice(t, want.Values, got.Values, 1e-10, name)
	}
	_, stderr := matprobe(t, 2, "solve --matrix a.mtx --precond probe")
	assert.Contains(t, stderr, "--shape")
	_, stderr = matprobe(t, 2, "solve --matrix a.mtx --shape 10x10")
	assert.Contains(t, stderr, "108 rows")
}

func TestMatrixWithNoSolution(t *testing.T) {
	t.Chdir(t.TempDir())
	const banner = "%%MatrixMarket matrix coordinate real general\n"
	put(t, "oblong.mtx", banner+"2 3 1\n1 1 1\n")
	_, stderr := matprobe(t, 2, "solve --matrix oblong.mtx")
	assert.Contains(t, stderr, "square")
	put(t, "singular.mtx", banner+"2 2 2\n1 1 1\n1 2 3\n")
	_, stderr = matprobe(t, 1, "solve --matrix singular.mtx")
	assert.Contains(t, stderr, "singular, as its row 2")
}

func TestShapesOfTheRightHandSide(t *testing.T) {
	t.Chdir(t.TempDir())
	put(t, "a.raw", "\x00\xff\x00\xff\xff\x00")
	const line = "solve --coef a.raw --shape 2x3 --dtype uint8 --phases 0=1,255=10 --shift 1 --out u.npy --rhs "
	b := []float64{1, 2, 3, 4, 5, 6}
	put(t, "b.raw", "\x01\x02\x03\x04\x05\x06")
	matprobe(t, 0, line+"b.raw")
	want := load(t, "u.npy")
	for _, path := range []string{"b.npy", "b.csv", "b.mtx"} {
		for _, shape := range [][]int{{2, 3}, {6}, {6, 1}, {1, 6}, {1, 2, 3}} {
			save(t, path, b, shape...)
			matprobe(t, 0, line+path)
			assert.Equal(t, want, load(t, "u.npy"), "%s %v", path, shape)
		}
		save(t, path, b, 3, 2)
		_, stderr := matprobe(t, 2, line+path)
		assert.Contains(t, stderr, "is 3x2, but the coefficient is 2x3")
	}
}

func TestDTypeIsForRawFilesOnly(t *testing.T) {
	t.Chdir(t.TempDir())
	save(t, "a.npy", []float64{1, 2, 3, 4}, 2, 2)
	for _, command := range []string{"solve", "compare", "effective"} {
		_, stderr := matprobe(t, 2, command+" --coef a.npy --dtype banana")
		assert.Contains(t, stderr, "unknown --dtype")
		_, stderr = matprobe(t, 2, command+" --coef a.npy --dtype uint8")
		assert.Contains(t, stderr, "--dtype describes a raw file")
	}
	put(t, "a.dat", "1 2\n3 4\n") // as long as four uint16
	put(t, "b.raw", "\x01\x00\x05\x00\x02\x00\x09\x00")
	const line = "solve --shape 2x2 --shift 1 --rhs b.raw --dtype uint16 "
	matprobe(t, 0, line+"--coef a.npy --out want.npy")
	matprobe(t, 0, line+"--coef a.dat --out got.npy")
	assert.Equal(t, load(t, "want.npy"), load(t, "got.npy"))
}

func TestFileWithoutItsFlag(t *testing.T) {
	for _, command := range []string{"solve", "compare", "effective"} {
		_, stderr := matprobe(t, 2, command+" alpha.npy")
		assert.Contains(t, stderr, "such as --coef")
	}
}

func TestOutputsSpareInputsAndEachOther(t *testing.T) {
	t.Chdir(t.TempDir())
	for _, name := range []string{"a.mtx", "a.npz", "a.png"} {
		put(t, name, "input")
	}
	if os.Symlink("a.npz", "link.npy") != nil || os.Symlink("new.mtx", "dangling.png") != nil {
		t.Skip("no symbolic links")
	}
	for line, cause := range map[string]string{
		"solve --matrix a.mtx --out a.mtx":              "is an input",
		"solve --rhs a.mtx --export-matrix ./a.mtx":     "is an input",
		"solve --shift a.npz:sigma --out link.npy":      "is an input",
		"compare --coef a.png --plot a.png":             "is an input",
		"effective --coef a.png --plot a.png":           "is an input",
		"solve --out new.mtx --export-matrix ./new.mtx": "both write",
		"solve --out new.mtx --plot dangling.png":       "both write",
	} {
		_, stderr := matprobe(t, 2, line)
		assert.Contains(t, stderr, cause, line)
	}
	assert.NoFileExists(t, "new.mtx")
}

func TestEarlierResultsSurvive(t *testing.T) {
	t.Chdir(t.TempDir())
	put(t, "u.npy", "earlier")
	stdout, stderr := matprobe(t, 1, "solve --size 20 --precond none --maxit 1 --out u.npy --export-matrix a.mtx --json")
	assert.Contains(t, stderr, "u.npy was left as it was")
	assert.Equal(t, []any{"a.mtx"}, decode(t, stdout)["files_written"])

	ctx, interrupt := context.WithCancel(t.Context())
	interrupt()
	for _, line := range []string{"solve --out u.npy", "solve", "compare --json", "effective"} {
		var screen bytes.Buffer
		assert.Equal(t, 130, newSession(ctx, &mpi.Comm{}, &screen, &screen).run(strings.Fields(line+" --size 8")))
		assert.Equal(t, "matprobe: interrupted\n", screen.String())
	}
	assert.Equal(t, "earlier", get(t, "u.npy"))
}

func TestPlots(t *testing.T) {
	t.Chdir(t.TempDir())
	for _, line := range []string{"solve --size 1x9", "solve --size 4x5x6 --contrast 1e4", "compare --size 8 --precond none,green"} {
		matprobe(t, 0, line+" --plot p.png")
		_, err := png.DecodeConfig(strings.NewReader(get(t, "p.png")))
		require.NoError(t, err)
		require.NoError(t, os.Remove("p.png"))
	}
	cube := floats.Span(make([]float64, 12), 0, 11)
	assert.Equal(t, cube[4:8], viewOf([]int{3, 2, 2}, cube).values)

	long := make([]float64, 100000)
	long[77777] = 1
	thinned := curve("", long)
	assert.Less(t, len(thinned.X), 4000)
	assert.Equal(t, 77777.0, thinned.X[floats.MaxIdx(thinned.Y)])
}

func tensorOf(t *testing.T, flags string) (report map[string]any, entries []any) {
	t.Helper()
	stdout, _ := matprobe(t, 0, "effective --json "+flags)
	report = decode(t, stdout)
	for _, row := range report["tensor"].([]any) {
		entries = append(entries, row.([]any)...)
	}
	return report, entries
}

func TestEffectiveOfALaminate(t *testing.T) {
	t.Chdir(t.TempDir())
	put(t, "a.csv", "7,7,7\n9,9,9\n")
	for _, name := range []string{"auto", "none", "green"} {
		report, k := tensorOf(t, "--coef a.csv --phases 7=1,9=4 --out k.csv --precond "+name)
		assert.InDeltaSlice(t, []float64{1.6, 0, 0, 2.5}, k, 1e-12)
		assert.InDeltaSlice(t, load(t, "k.csv").Values, k, 0)
		assert.InDelta(t, 1.6, report["reuss"], 1e-12)
		assert.InDelta(t, 2.5, report["voigt"], 1e-12)
		assert.Equal(t, []any{}, report["notes"])
	}
	stdout, _ := matprobe(t, 0, "effective --coef a.csv --phases 7=0,9=4")
	assert.Contains(t, stdout, "no conducting path")
	matprobe(t, 1, "effective --size 20 --precond none --maxit 1")
	matprobe(t, 2, "effective --bc dirichlet")
}

func TestEffectiveOfPublicData(t *testing.T) {
	enterData(t, "fields")
	for flags, want := range map[string][]float64{
		"discs_100x100_u8.raw --shape 100x100 --dtype uint8 --phases 0=1,255=10": {1.1724298, 0, 0, 1.1724298},
		"spe10_model1.npy": {5.7715433, 0.4686844, 0.4686844, 71.091225},
	} {
		_, k := tensorOf(t, "--coef "+flags)
		assert.InDeltaSlice(t, want, k, 1e-6, flags)
	}
}

func TestPublicMatrices(t *testing.T) {
	rhs, out := filepath.Join(t.TempDir(), "b.npy"), filepath.Join(t.TempDir(), "x.npy")
	enterData(t, "mtx")
	for _, name := range []string{"gr_30_30.mtx", "nos4.mtx.gz", "orsirr_1.mtx", "sherman1.mtx", "west0067.mtx.gz"} {
		a, err := fieldio.ReadMatrix(name, fieldio.ReadSettings{})
		require.NoError(t, err)
		n, _ := a.Dims()
		b := floats.Span(make([]float64, n), 1, 2)
		save(t, rhs, b, n)
		matprobe(t, 0, "solve --matrix "+name+" --rhs "+rhs+" --out "+out)
		product := make([]float64, n)
		a.MulVecTo(product, false, load(t, out).Values)
		assert.Less(t, floats.Distance(product, b, 2), 1.01e-8*floats.Norm(b, 2), name)
	}
	matprobe(t, 2, "solve --matrix bcsstk01_no_banner.mtx")
}
