package main

import (
	"io"
	"path/filepath"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/matprobe/matprobe/internal/app/methods"
	"github.com/matprobe/matprobe/internal/choose"
	"github.com/matprobe/matprobe/mpi"
	"github.com/matprobe/matprobe/operators"
)

// compared returns the report of compare, and its rows by name.
func compared(t *testing.T, status int, flags string) (report map[string]any, rows map[string]map[string]any) {
	t.Helper()
	stdout, _ := matprobe(t, status, "compare --json "+flags)
	report, rows = decode(t, stdout), map[string]map[string]any{}
	for _, r := range report["results"].([]any) {
		r := r.(map[string]any)
		rows[r["requested_preconditioner"].(string)] = r
	}
	return report, rows
}

func TestCompareTable(t *testing.T) {
	stdout, _ := matprobe(t, 0, "compare --size 12")
	assert.Contains(t, stdout, "cond(CA)")
	assert.Contains(t, stdout, "winner: ")
	for _, name := range periodicMethods() {
		assert.Regexp(t, `(?m)^`+name+`( \(\S+\))? +[a-z]+( +[0-9.e+-]+){7}$`, stdout)
	}
}

func TestSpeedupAndWinnerFollowFromTheTimes(t *testing.T) {
	report, rows := compared(t, 0, "--size 12 --bc dirichlet")
	seconds := func(name string) float64 {
		return rows[name]["setup_seconds"].(float64) + rows[name]["solve_seconds"].(float64)
	}
	for name, r := range rows {
		assert.InEpsilon(t, seconds("none")/seconds(name), r["speedup"], 1e-12)
		assert.Equal(t, false, r["speedup_is_lower_bound"])
		assert.LessOrEqual(t, seconds(report["winner"].(string)), seconds(name))
	}
	assert.Equal(t, report["cond_a"], rows["none"]["cond_ca"])
	assert.Empty(t, report["skipped"])
	report, rows = compared(t, 0, "--size 12")
	assert.Len(t, report["skipped"], 1)
	assert.NotContains(t, rows, "layers")

	_, rows = compared(t, 0, "--size 24 --maxit 40 --precond none,green --cond=false")
	assert.Nil(t, rows["none"]["speedup"])
	assert.Equal(t, true, rows["green"]["speedup_is_lower_bound"])
}

func TestANamedFamilyHasARowEvenIfItFails(t *testing.T) {
	_, rows := compared(t, 0, "--size 12 --bc dirichlet --basis chebyshev --precond probe,none")
	assert.Contains(t, rows["probe"]["error"], "walls")
	assert.Nil(t, rows["probe"]["relative_residual"], "NaN becomes null")
	for _, flags := range []string{"--bc dirichlet --basis disk --precond probe", "--precond none,none", "--time-limit 0", "--time-limit soon"} {
		plot := filepath.Join(t.TempDir(), "p.png")
		matprobe(t, 2, "compare --size 12 --plot "+plot+" "+flags)
		assert.NoFileExists(t, plot)
	}
}

func TestTimeLimitCutsOffASolve(t *testing.T) {
	report, rows := compared(t, 1, "--size 40 --precond none --time-limit 1ns")
	assert.Equal(t, timeLimitReason, rows["none"]["reason"])
	assert.Nil(t, report["winner"])
}

// A stalling operator ends the time of its trial in its first product.
type stalling struct {
	*operators.Elliptic
	products int
	limit    time.Duration
}

func (s *stalling) Apply(dst, x []float64) error {
	s.products++
	time.Sleep(2 * s.limit)
	return s.Elliptic.Apply(dst, x)
}

func TestTimeLimitStopsASetUp(t *testing.T) {
	s := newSession(t.Context(), &mpi.Comm{}, io.Discard, io.Discard)
	flags := problemFlags{mediumFlags: mediumFlags{size: "8", contrast: 10, bc: "periodic", maxCells: 64}, shift: "0"}
	p, err := flags.load(s, false)
	require.NoError(t, err)
	a := &stalling{Elliptic: p.a.(*operators.Elliptic), limit: 10 * time.Millisecond}
	p.a = a
	r := &race{session: s, problem: p, method: &methodFlags{}, limit: timeLimit(a.limit)}
	var rows []row
	require.NoError(t, r.run([]methods.Method{{Name: "bands", Family: choose.Bands}}, func(line row) { rows = append(rows, line) }))
	require.Len(t, rows, 1)
	assert.Equal(t, timeLimitReason, rows[0].Reason)
	assert.Less(t, a.products, 3, "of the 14 that the set-up takes")
}
