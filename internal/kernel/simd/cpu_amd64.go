//go:build !purego

package simd

import "golang.org/x/sys/cpu"

// supported lists the kernels that this processor can run, fastest first.
// GODEBUG=cpu.avx512f=off or cpu.avx2=off takes a set off the list.
func supported() []kernels {
	all := []kernels{avx512Kernels, avx2Kernels, goKernels}
	switch {
	case !cpu.X86.HasAVX2 || !cpu.X86.HasFMA:
		return all[2:]
	case !cpu.X86.HasAVX512F || !cpu.X86.HasAVX512DQ:
		return all[1:]
	}
	return all
}
