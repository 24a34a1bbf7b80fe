// Package memory refuses work that clearly cannot fit, which the runtime would
// end with a dump of its stacks, or the kernel without a word.
//
// Only hard limits count. What other processes hold may be given back, so it is ignored.
package memory

import (
	"fmt"
	"math"
	"os"
	"runtime"
	"runtime/debug"
	"runtime/metrics"
	"sync"
)

// A Limit is the most that the heap can grow to, and the name of what sets it.
type Limit struct {
	Bytes  float64
	Source string
}

// AtHand returns the tightest limit on this process. It is infinite where none is known.
var AtHand = sync.OnceValue(func() Limit {
	least := Limit{Bytes: math.Inf(1)}
	for _, l := range limits() {
		if l = l.among(sharers[l.Source]); l.Bytes < least.Bytes {
			least = Limit{max(l.Bytes, 0), l.Source}
		}
	}
	return least
})

// A Shortage is the error of work that does not fit.
type Shortage struct {
	Work  string
	Need  float64
	Limit Limit
}

func (s *Shortage) Error() string {
	return fmt.Sprintf("not enough memory: %s needs at least %s, but %s leaves %s", s.Work, format(s.Need), s.Limit.Source, format(s.Limit.Bytes))
}

func format(bytes float64) string {
	if bytes < 1e9 {
		return fmt.Sprintf("%.0f MB", bytes/1e6)
	}
	return fmt.Sprintf("%.2f GB", bytes/1e9)
}

// Check refuses work that needs so many bytes in all.
func Check(work string, bytes float64) error {
	if limit := AtHand(); bytes > limit.Bytes {
		return &Shortage{work, bytes, limit}
	}
	return nil
}

// CheckMore refuses work that needs so many bytes beside those in use.
func CheckMore(work string, bytes float64) error {
	const small = 1 << 20
	if bytes < small {
		return nil
	}
	// An idle vector outlives two collections.
	for collections := 0; ; collections++ {
		used, limit := inUse(), AtHand()
		if !canGrow(bytes) { // What is free lies in pieces, so only a part of it can serve.
			limit.Bytes = min(limit.Bytes, used+heapBytes("free", "released")/2)
		}
		if used+bytes <= limit.Bytes {
			return nil
		} else if collections == 3 {
			return &Shortage{work, used + bytes, limit}
		}
		runtime.GC()
	}
}

// KeepWithin makes the collector work harder as the heap nears its limit.
func KeepWithin() {
	if limit := AtHand().Bytes; limit < math.MaxInt64 && os.Getenv("GOMEMLIMIT") == "" {
		debug.SetMemoryLimit(int64(0.9 * limit))
	}
}

func inUse() float64 { return heapBytes("objects") }

// heapBytes adds up some of the runtime's classes of heap memory.
func heapBytes(classes ...string) (sum float64) {
	for _, class := range classes {
		sample := []metrics.Sample{{Name: "/memory/classes/heap/" + class + ":bytes"}}
		metrics.Read(sample)
		sum += float64(sample[0].Value.Uint64())
	}
	return sum
}
