//go:build !amd64 || purego

package simd

func supported() []kernels { return []kernels{goKernels} }
