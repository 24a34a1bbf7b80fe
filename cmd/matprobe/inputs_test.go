package main

import (
	"bytes"
	"os"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/matprobe/matprobe/internal/app/memory"
	"github.com/matprobe/matprobe/internal/kernel/par"
	"github.com/matprobe/matprobe/mpi"
)

func TestAFolderOfSlices(t *testing.T) {
	t.Chdir(t.TempDir())
	require.NoError(t, os.Mkdir("scan", 0o700))
	for name, v := range map[string]float64{"s1": 1, "s2": 2, "s10": 9} {
		save(t, "scan/"+name+".npy", constant(6, v), 2, 3)
	}
	stdout, stderr := matprobe(t, 0, "effective --json --coef scan --out scan/tensor.npy")
	assert.InDelta(t, 4, decode(t, stdout)["voigt"], 1e-12)
	assert.Contains(t, stderr, "warning: scan: the numbers of the slices have a gap")
	for line, cause := range map[string]string{
		"effective --coef scan --out scan/s2.npy":       "is an input",
		"solve --rhs scan/:s --out scan/../scan/s1.npy": "is an input",
		"solve --coef scan --out scan/s11.npy":          "would become a slice",
	} {
		_, stderr := matprobe(t, 2, line)
		assert.Contains(t, stderr, cause, line)
	}
}

func TestKeywordsOfOneDeck(t *testing.T) {
	t.Chdir(t.TempDir())
	put(t, "deck.csv", "PERMX\n6*1 /\nPERMY\n3*2 3*4 /\nDY\n2*5 /\n")
	save(t, "kx.npy", constant(6, 1), 2, 3)
	save(t, "ky.npy", []float64{2, 2, 2, 4, 4, 4}, 2, 3)
	matprobe(t, 0, "solve --coef ky.npy,kx.npy --spacing 5,1 --out want.npy")
	matprobe(t, 0, "solve --coef deck.csv:PERMY,deck.csv:PERMX --shape 2x3 --spacing deck.csv:DY,1 --out got.npy")
	assert.Equal(t, load(t, "want.npy"), load(t, "got.npy"))
	_, stderr := matprobe(t, 2, "solve --coef kx.npy,deck.csv:PERMX --out deck.csv")
	assert.Contains(t, stderr, "is an input")
}

func TestDeclaredShapesAndExtraAxes(t *testing.T) {
	t.Chdir(t.TempDir())
	for _, name := range []string{"a.csv", "a.mtx", "a.vti"} {
		save(t, name, constant(24, 1.5), 2, 3, 4)
		_, stderr := matprobe(t, 2, "effective --shape 4x3x2 --coef "+name)
		assert.Contains(t, stderr, "is 2x3x4, but --shape is 4x3x2")
	}
	save(t, "batch.npy", constant(6, 1), 1, 2, 3, 1)
	stdout, _ := matprobe(t, 0, "effective --json --coef batch.npy")
	assert.Equal(t, []any{2.0, 3.0}, decode(t, stdout)["shape"])
}

func TestWorkThatCannotFitEndsInOneLine(t *testing.T) {
	t.Chdir(t.TempDir())
	save(t, "a.npy", constant(200*200, 1), 200, 200)
	usual, limit := memory.AtHand, 1e6
	defer func() { memory.AtHand = usual }()
	memory.AtHand = func() memory.Limit { return memory.Limit{Bytes: limit, Source: "the test"} }
	const oneLine = `^matprobe: [^\n]*not enough memory: [^\n]* needs at least \d+ MB, but the test leaves \d MB\n$`
	for _, command := range []string{"solve", "compare", "effective", "effective --plates"} {
		for _, source := range []string{" --size 200", " --coef a.npy"} {
			_, stderr := matprobe(t, 2, command+source)
			assert.Regexp(t, oneLine, stderr)
		}
	}
	limit = 3e6
	matprobe(t, 0, "solve --coef a.npy --precond green")
	_, stderr := matprobe(t, 2, "solve --coef a.npy --precond multigrid")
	assert.Regexp(t, oneLine, stderr)
	stdout, _ := matprobe(t, 0, "compare --coef a.npy --precond green,multigrid")
	assert.Contains(t, stdout, "not enough memory")

	var screen bytes.Buffer
	midway := &spy{before: func() { par.Team{}.For(8, par.Block, func(int) { panic(memory.Check("this", 9e6)) }) }}
	assert.Equal(t, 2, newSession(t.Context(), &mpi.Comm{}, midway, &screen).run([]string{"--help"}))
	assert.Regexp(t, oneLine, screen.String())
}
