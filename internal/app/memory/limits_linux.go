package memory

import (
	"io/fs"
	"math"
	"os"
	"path"
	"slices"
	"strconv"
	"strings"
	"syscall"
)

func limits() []Limit {
	root := os.DirFS("/")
	found := machineLimits(root)
	heap := heapBytes("objects", "unused", "free", "released")
	for _, r := range []struct {
		resource     int
		used, source string
	}{{syscall.RLIMIT_AS, "VmSize", "ulimit -v"}, {syscall.RLIMIT_DATA, "VmData", "ulimit -d"}} {
		var limit syscall.Rlimit
		if syscall.Getrlimit(r.resource, &limit) == nil && limit.Cur < math.MaxInt64 {
			// The runtime takes over a gigabyte of addresses before the heap has any.
			overhead := max(kilobytes(root, "proc/self/status", r.used)-heap, 0)
			found = append(found, Limit{float64(limit.Cur) - overhead, r.source})
		}
	}
	return found
}

// canGrow reports whether ulimit lets the heap grow by a block. The runtime reserves whole arenas for it.
func canGrow(bytes float64) bool {
	const arena, alignment, bookkeeping = 64 << 20, 4 << 20, 8 << 20
	if !strings.HasPrefix(AtHand().Source, "ulimit") || bytes > AtHand().Bytes {
		return true // The limit itself decides.
	}
	return canMap(math.Ceil((bytes+alignment)/arena)*arena+bookkeeping, syscall.PROT_NONE) && canMap(bytes+bookkeeping, syscall.PROT_WRITE)
}

func canMap(bytes float64, protection int) bool {
	block, err := syscall.Mmap(-1, 0, int(bytes), protection, syscall.MAP_PRIVATE|syscall.MAP_ANON|syscall.MAP_NORESERVE)
	return err == nil && syscall.Munmap(block) == nil
}

// machineLimits are those of the physical memory and of the control groups, each with its swap space.
func machineLimits(root fs.FS) (found []Limit) {
	swap := kilobytes(root, "proc/meminfo", "SwapTotal")
	if total := kilobytes(root, "proc/meminfo", "MemTotal"); total > 0 {
		found = append(found, Limit{total + swap, machineSource})
	}
	resident, both := math.Inf(1), math.Inf(1)
	for _, dir := range controlGroups(root) {
		resident = min(resident, bytesIn(root, dir, "memory.max"), bytesIn(root, dir, "memory.limit_in_bytes"))
		swap = min(swap, bytesIn(root, dir, "memory.swap.max"))
		both = min(both, bytesIn(root, dir, "memory.memsw.limit_in_bytes"))
	}
	return append(found, Limit{min(resident+swap, both), groupSource})
}

// ownGroups returns a text that is the same for the processes in the same control groups.
func ownGroups() string { return text(os.DirFS("/"), "proc/self/cgroup") }

// controlGroups returns the folders of this process's groups and of their parents, in either version.
func controlGroups(root fs.FS) (dirs []string) {
	for line := range strings.Lines(text(root, "proc/self/cgroup")) {
		parts := strings.SplitN(strings.TrimSpace(line), ":", 3)
		if len(parts) < 3 {
			continue
		}
		mount := "sys/fs/cgroup"
		if slices.Contains(strings.Split(parts[1], ","), "memory") {
			mount += "/memory"
		} else if parts[1] != "" {
			continue
		}
		// A container may see its own group at the top, whatever the path says.
		for group := path.Clean("/" + parts[2]); ; group = path.Dir(group) {
			if dirs = append(dirs, path.Join(mount, group)); group == "/" {
				break
			}
		}
	}
	return dirs
}

// bytesIn returns the number in a file, or infinity for "max" or no file.
func bytesIn(root fs.FS, dir, name string) float64 {
	bytes, err := strconv.ParseFloat(strings.TrimSpace(text(root, path.Join(dir, name))), 64)
	if err != nil {
		return math.Inf(1)
	}
	return bytes
}

// kilobytes returns the bytes of a line such as "MemTotal: 1024 kB", or 0.
func kilobytes(root fs.FS, name, key string) float64 {
	for line := range strings.Lines(text(root, name)) {
		if words := strings.Fields(line); len(words) > 1 && words[0] == key+":" {
			n, _ := strconv.ParseFloat(words[1], 64)
			return 1024 * n
		}
	}
	return 0
}

func text(root fs.FS, name string) string {
	content, _ := fs.ReadFile(root, name) // What cannot be read sets no limit.
	return string(content)
}
