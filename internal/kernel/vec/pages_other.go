//go:build !linux

package vec

import "unsafe"

func adviseHugePages(unsafe.Pointer, int) {}
