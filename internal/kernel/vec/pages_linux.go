package vec

import (
	"sync"
	"syscall"
	"unsafe"
	"weak"

	"github.com/matprobe/matprobe/internal/kernel/par"
)

// Long vectors ask for 2 MiB pages, as NumPy's do. With small ones, touching fresh vectors
// takes longer than a well-preconditioned solve. Only pages that lie wholly inside an
// allocation of our own are advised. Aligning one costs a page, so vectors share slabs.
const (
	smallPage = 4 << 10
	hugePage  = 2 << 20
	// A slab is made for up to slabVectors vectors, within slabBytes.
	slabVectors = 8
	slabBytes   = 17 << 20
)

// A slab lives as long as any vector that was cut from it.
type slab struct {
	start      weak.Pointer[byte]
	size, used int
}

var slabs struct {
	sync.Mutex
	long slab
	// Vectors under half a huge page have only these, of 1, 2 and 4 pages, as each could keep a whole one alive.
	short [3]slab
}

// allocateLong returns zeroed memory that starts on a page.
func allocateLong(bytes int) []byte {
	bytes = par.Count(bytes, smallPage) * smallPage
	if bytes > slabBytes/2 {
		return onHugePages(bytes)
	}
	slabs.Lock()
	defer slabs.Unlock()
	if bytes >= hugePage/2 {
		if slabs.long.used+bytes > slabs.long.size {
			slabs.long = slab{}
		}
		return slabs.long.cut(bytes, bytes*min(slabVectors, slabBytes/bytes))
	}
	for i := range slabs.short {
		if memory := slabs.short[i].cut(bytes, hugePage<<i); memory != nil {
			return memory
		}
	}
	return make([]byte, bytes)
}

// cut returns nil if the slab is full. If it is not alive, a new one of the given size takes its place.
func (s *slab) cut(bytes, size int) []byte {
	start := s.start.Value()
	if start == nil {
		start = &onHugePages(size)[0]
		*s = slab{weak.Make(start), size, 0}
	}
	if s.used+bytes > s.size {
		return nil
	}
	memory := unsafe.Slice(start, s.size)[s.used:][:bytes:bytes]
	if s.used += bytes; bytes <= hugePage {
		memory[0], memory[bytes-1] = 0, 0 // two threads that met a new huge page would each clear one
	}
	return memory
}

// onHugePages allocates enough to start on a huge page. An end of under a quarter of one keeps small pages.
func onHugePages(bytes int) []byte {
	advised := (bytes + hugePage*3/4) / hugePage * hugePage
	memory := make([]byte, hugePage+max(bytes, advised))
	memory = memory[-uintptr(unsafe.Pointer(&memory[0]))%hugePage:]
	_ = syscall.Madvise(memory[:advised], syscall.MADV_HUGEPAGE) // it is only advice
	return memory[:bytes:bytes]
}
