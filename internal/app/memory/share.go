package memory

import (
	"fmt"
	"hash/fnv"
	"os"

	"github.com/matprobe/matprobe/internal/kernel/peers"
)

// The limits that processes can have in common.
const machineSource, groupSource = "this machine", "the cgroup's limit"

// sharers counts the processes under each limit, by its source.
var sharers map[string]int

// ShareAmong gives each process an equal part of the limits that it has in common with
// others. It is collective, and for a main function to call before anything else here.
func ShareAmong(g *peers.Group) {
	if g != nil {
		host, _ := os.Hostname() // Machines with no name pass for one.
		sharers = map[string]int{machineSource: countAlike(g, host), groupSource: countAlike(g, host+ownGroups())}
	}
}

// countAlike returns how many processes have our text.
func countAlike(g *peers.Group, text string) (count int) {
	hash := fnv.New64a()
	hash.Write([]byte(text))
	for _, theirs := range peers.Concat(g, []uint64{hash.Sum64()}) {
		if theirs == hash.Sum64() {
			count++
		}
	}
	return count
}

// among returns the part of one of so many processes.
func (l Limit) among(processes int) Limit {
	if processes < 2 {
		return l
	}
	return Limit{l.Bytes / float64(processes), fmt.Sprintf("%s, shared by %d ranks,", l.Source, processes)}
}
