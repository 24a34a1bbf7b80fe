package choose_test

import (
	"slices"
	"testing"

	"github.com/stretchr/testify/assert"

	"github.com/matprobe/matprobe/internal/app/cases"
	"github.com/matprobe/matprobe/internal/choose"
)

// unpinned lists the tenfold errors that a record cannot be relied on to show.
var unpinned = []change{
	// Each is a small term in every sum that has it, so that less of it changes little.
	{"Pair32", 0.1}, {"Pair64", 0.1}, {"Stencil", 0.1}, {"Tensor", 0.1}, {"Diagonal", 0.1},
	{"BlockFill", 0.1}, {"BlockFactor", 0.1}, {"BlockSolve", 0.1}, {"Planning", 0.1}, {"FluxFill", 0.1},
	{"Mirror", 0.1}, {"Tridiagonal", 0.1}, {"LayersFill", 0.1}, {"Levels", 0.1},
	// These only favour aggregation, which is seldom far behind the best.
	{"Sweeps", 0.1}, {"Crowded", 0.1},
	// These show in most records, but by little more than the noise of a timing.
	{"Orthogonal", 0.1}, {"Calls", 0.1}, {"TwoLevelFill", 0.1}, {"Planning", 10}, {"BlockFactor", 10},
	// The classical bound is greater at all but the least jumps.
	{"Jump", 0.1},
	// These stand in a sum under a root, and move the count no more than the shape of the pores does.
	{"Pores", 0.1}, {"Necks", 0.1}, {"Bypass", 10},
	// These two set-ups cost less than one iteration.
	{"JacobiFill", 0.1}, {"JacobiFill", 10}, {"GreenFill", 0.1}, {"GreenFill", 10},
}

func TestTheRecordCatchesWrongConstants(t *testing.T) {
	trials := recorded(t)
	changes := []change{{"Necks", 0.01}}
	names, _ := cases.Constants(&choose.Calibrated)
	for _, name := range names {
		changes = append(changes, change{name, 0.1}, change{name, 10})
	}
	for _, c := range changes {
		if !slices.Contains(unpinned, c) {
			wrong := c.of(choose.Calibrated)
			assert.NotEmpty(t, append(brokenRankings(wrong, trials), farOff(wrong, c.constant, trials)...), "%v goes unnoticed", c)
		}
	}
}
