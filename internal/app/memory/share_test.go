package memory

import (
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/matprobe/matprobe/internal/kernel/peers"
)

func TestRanksOnOneMachineShareItsMemory(t *testing.T) {
	hosts, counts := []string{"a", "b", "a", "a"}, make([]int, 4)
	require.NoError(t, peers.Simulate(len(hosts), func(g *peers.Group) error {
		counts[g.Rank()] = countAlike(g, hosts[g.Rank()])
		return nil
	}))
	assert.Equal(t, []int{3, 1, 3, 3}, counts)

	whole := Limit{6e9, machineSource}
	assert.Equal(t, whole, whole.among(1))
	assert.EqualError(t, &Shortage{"it", 3e9, whole.among(3)},
		"not enough memory: it needs at least 3.00 GB, but this machine, shared by 3 ranks, leaves 2.00 GB")
}
