package main

import (
	"os"
	"runtime"
	"runtime/debug"
)

// postponeCollection puts off the first garbage collection from a heap of 4 MiB to one of 256 MiB,
// which is for all the ranks together. A small solve is over in less time than its collections would take.
func postponeCollection(ranks int) {
	if os.Getenv("GOGC") == "" {
		usual := debug.SetGCPercent(max(6400/ranks, 100))
		runtime.AddCleanup(new([64]byte), func(percent int) { debug.SetGCPercent(percent) }, usual)
	}
}
