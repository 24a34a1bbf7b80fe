package vec

import (
	"syscall"
	"unsafe"
)

// adviseHugePages asks for 2 MiB pages, as NumPy does for its long arrays. With
// small ones, touching fresh vectors takes longer than a well-preconditioned solve.
// It is only advice, so a refusal is ignored.
func adviseHugePages(start unsafe.Pointer, bytes int) {
	lo := uintptr(start) &^ (hugePage - 1)
	hi := (uintptr(start) + uintptr(bytes) + hugePage - 1) &^ (hugePage - 1)
	_, _, _ = syscall.RawSyscall(syscall.SYS_MADVISE, lo, hi-lo, syscall.MADV_HUGEPAGE)
}
