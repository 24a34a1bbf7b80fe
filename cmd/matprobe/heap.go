package main

import (
	"os"
	"runtime"
	"runtime/debug"
)

// postponeCollection puts off the first garbage collection from a heap of 4 MiB to
// one of 256 MiB. A small solve is over in less time than its collections would take.
func postponeCollection() {
	if os.Getenv("GOGC") == "" {
		usual := debug.SetGCPercent(6400)
		runtime.AddCleanup(new([64]byte), func(percent int) { debug.SetGCPercent(percent) }, usual)
	}
}
