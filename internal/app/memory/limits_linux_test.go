package memory

import (
	"math"
	"testing"
	"testing/fstest"

	"github.com/stretchr/testify/assert"
)

func TestLimitsOfControlGroups(t *testing.T) {
	for name, c := range map[string]struct {
		files map[string]string
		want  float64
	}{
		"none": {map[string]string{"proc/self/cgroup": "0::/a\n", "sys/fs/cgroup/a/memory.max": "max\n"}, math.Inf(1)},
		"version 2, from a parent, with no swap": {map[string]string{
			"proc/self/cgroup": "0::/a/b\n", "sys/fs/cgroup/a/b/memory.max": "9000\n",
			"sys/fs/cgroup/a/memory.max": "5000\n", "sys/fs/cgroup/a/b/memory.swap.max": "0\n",
		}, 5000},
		"version 1 in a container, with swap": {map[string]string{
			"proc/self/cgroup": "5:cpu:/x\n4:memory:/docker/1\n", "sys/fs/cgroup/memory/memory.limit_in_bytes": "5000\n",
		}, 5000 + 2048},
		"version 1, with a limit on both": {map[string]string{
			"proc/self/cgroup": "4:memory:/\n", "sys/fs/cgroup/memory/memory.limit_in_bytes": "5000\n",
			"sys/fs/cgroup/memory/memory.memsw.limit_in_bytes": "6000\n",
		}, 6000},
	} {
		root := fstest.MapFS{"proc/meminfo": {Data: []byte("MemTotal:  100 kB\nSwapTotal:  2 kB\n")}}
		for path, content := range c.files {
			root[path] = &fstest.MapFile{Data: []byte(content)}
		}
		assert.Equal(t, []Limit{{102 * 1024, "this machine"}, {c.want, "the cgroup's limit"}}, machineLimits(root), name)
	}
}

func TestOnlyWhatCannotFitIsRefused(t *testing.T) {
	assert.NoError(t, Check("a little", 1e6))
	assert.NoError(t, CheckMore("a little", 1e7))
	assert.ErrorContains(t, Check("a lot", 1e18), "a lot needs at least 1000000000.00 GB")
	assert.ErrorContains(t, CheckMore("a lot", 1e18), "not enough memory")
}
