//go:build bindings

// Command c is the shared library libmatprobe.so; bindings/Makefile builds it. It turns the
// arguments of matprobe.h into those of package host.
package main

// #cgo CFLAGS: -Wall -Wextra -Werror -Wno-unused-parameter
// #cgo LDFLAGS: -lm
// #include "bridge.h"
import "C"

import (
	"cmp"
	"fmt"
	"unsafe"

	"github.com/matprobe/matprobe/internal/app/host"
	"github.com/matprobe/matprobe/krylov"
)

func init() { host.GuardMemory() }

func main() {}

// arguments keeps the first fault among those of a call, so that they can be read with no tests.
type arguments struct{ fault error }

// maxLength is beyond any machine's memory, and within what a slice can span.
const maxLength = 1 << 40

// view returns the host's array as a slice, with no copy. T must have the size of P.
func view[T, P any](args *arguments, name string, start *P, length C.int64_t) []T {
	switch {
	case length < 0 || length > maxLength:
		args.fault = cmp.Or(args.fault, fmt.Errorf("%w: %s has the length %d", krylov.ErrShape, name, length))
	case start == nil && length > 0:
		args.fault = cmp.Or(args.fault, null(name))
	default:
		return unsafe.Slice((*T)(unsafe.Pointer(start)), length)
	}
	return nil
}

func null(name string) error { return fmt.Errorf("%w: %s is NULL", krylov.ErrInvalid, name) }

// run does the work, which first reports any fault of the arguments, and keeps the message of any error.
func (args *arguments) run(work func(*host.Call) error) C.int {
	status, message := host.Run(func(call *host.Call) error {
		call.Refuse(args.fault)
		return work(call)
	})
	if status != host.OK {
		C.bridge_keep_error(C.CString(message))
	}
	return C.int(status)
}

// create is run for work that makes a handle.
func (args *arguments) create(result *C.int64_t, work func(*host.Call) (host.Handle, error)) C.int {
	if result == nil {
		args.fault = cmp.Or(args.fault, null("the place for the new handle"))
	}
	return args.run(func(call *host.Call) error {
		h, err := work(call)
		if err == nil {
			*result = C.int64_t(h)
		}
		return err
	})
}
