//go:build bindings

package main

// #include "bridge.h"
import "C"

import (
	"fmt"
	"math"

	"github.com/matprobe/matprobe/internal/app/host"
	"github.com/matprobe/matprobe/krylov"
)

func fromCSR[I int | int32, P any](n, entries C.int64_t, rowStart, columns *P, values *C.double, options *C.char, a *C.int64_t) C.int {
	args := new(arguments)
	if n < 1 {
		args.fault = fmt.Errorf("%w: the matrix has %d rows", krylov.ErrShape, n)
	}
	starts, indices := view[I](args, "row_start", rowStart, n+1), view[I](args, "columns", columns, entries)
	numbers := view[float64](args, "values", values, entries)
	return args.create(a, func(call *host.Call) (host.Handle, error) {
		return host.FromCSR(call, starts, indices, numbers, C.GoString(options))
	})
}

//export goFromCSR32
func goFromCSR32(n, entries C.int64_t, rowStart, columns *C.int32_t, values *C.double, options *C.char, a *C.int64_t) C.int {
	return fromCSR[int32](n, entries, rowStart, columns, values, options, a)
}

//export goFromCSR64
func goFromCSR64(n, entries C.int64_t, rowStart, columns *C.int64_t, values *C.double, options *C.char, a *C.int64_t) C.int {
	return fromCSR[int](n, entries, rowStart, columns, values, options, a)
}

//export goFromCoefficients
func goFromCoefficients(n C.int64_t, alpha *C.double, options *C.char, a *C.int64_t) C.int {
	args := new(arguments)
	field := view[float64](args, "alpha", alpha, n)
	return args.create(a, func(call *host.Call) (host.Handle, error) {
		return call.FromCoefficients(field, C.GoString(options))
	})
}

//export goFromCallback
func goFromCallback(n C.int64_t, product C.matprobe_product, data C.uintptr_t, options *C.char, a *C.int64_t) C.int {
	args := new(arguments)
	if product == nil {
		args.fault = null("the callback")
	}
	multiply := func(y, x []float64) int {
		return int(C.bridge_call(product, data, n, (*C.double)(&x[0]), (*C.double)(&y[0])))
	}
	return args.create(a, func(call *host.Call) (host.Handle, error) {
		return call.FromCallback(int(n), multiply, C.GoString(options))
	})
}

//export goSlab
func goSlab(options *C.char, first, count *C.int64_t) C.int {
	args := new(arguments)
	if first == nil || count == nil {
		args.fault = null("the place for the slab")
	}
	return args.run(func(call *host.Call) error {
		lo, planes, err := call.Slab(C.GoString(options))
		if err == nil {
			*first, *count = C.int64_t(lo), C.int64_t(planes)
		}
		return err
	})
}

//export goNewPreconditioner
func goNewPreconditioner(a C.int64_t, options *C.char, c *C.int64_t) C.int {
	return new(arguments).create(c, func(call *host.Call) (host.Handle, error) {
		return call.NewPreconditioner(host.Handle(a), C.GoString(options))
	})
}

//export goApply
func goApply(h C.int64_t, transposed C.int, n C.int64_t, x, y *C.double) C.int {
	args := new(arguments)
	from, to := view[float64](args, "x", x, n), view[float64](args, "y", y, n)
	return args.run(func(call *host.Call) error { return call.Apply(host.Handle(h), transposed != 0, from, to) })
}

//export goNewSolver
func goNewSolver(a, c C.int64_t, options *C.char, s *C.int64_t) C.int {
	return new(arguments).create(s, func(call *host.Call) (host.Handle, error) {
		return call.NewSolver(host.Handle(a), host.Handle(c), C.GoString(options))
	})
}

//export goSolve
func goSolve(s, n C.int64_t, b, x *C.double, iterations *C.int64_t, residual *C.double) C.int {
	args, result := new(arguments), krylov.Result{}
	given, solution := view[float64](args, "b", b, n), view[float64](args, "x", x, n)
	status := args.run(func(call *host.Call) (err error) {
		result, err = call.Solve(host.Handle(s), given, solution)
		return err
	})
	if result.Reason == krylov.Failed {
		result.Residual = math.NaN()
	}
	if iterations != nil {
		*iterations = C.int64_t(result.Iterations)
	}
	if residual != nil {
		*residual = C.double(result.Residual)
	}
	return status
}

//export goEffective
func goEffective(s, n C.int64_t, alpha *C.double, options *C.char, count C.int64_t, k *C.double) C.int {
	args := new(arguments)
	field, result := view[float64](args, "alpha", alpha, n), view[float64](args, "k", k, count)
	return args.run(func(call *host.Call) error { return call.Effective(host.Handle(s), field, C.GoString(options), result) })
}

//export goProbe
func goProbe(a C.int64_t, options *C.char, fit *C.int64_t) C.int {
	return new(arguments).create(fit, func(call *host.Call) (host.Handle, error) {
		return call.Probe(host.Handle(a), C.GoString(options))
	})
}

//export goUpdate
func goUpdate(h, a C.int64_t) C.int {
	return new(arguments).run(func(call *host.Call) error { return call.Update(host.Handle(h), host.Handle(a)) })
}

//export goDescribe
func goDescribe(h C.int64_t, text **C.char) C.int {
	return new(arguments).run(func(call *host.Call) error {
		if text == nil {
			return null("the place for the text")
		}
		description, err := call.Describe(host.Handle(h))
		if err == nil {
			*text = C.CString(description)
			C.bridge_keep_description(*text)
		}
		return err
	})
}

//export goCancel
func goCancel(h C.int64_t) C.int {
	return new(arguments).run(func(*host.Call) error { return host.Cancel(host.Handle(h)) })
}

//export goSetMaxThreads
func goSetMaxThreads(threads C.int) C.int {
	return new(arguments).run(func(*host.Call) error {
		if threads < 0 {
			return fmt.Errorf("%w: the number of threads is %d", krylov.ErrInvalid, threads)
		}
		krylov.SetMaxThreads(int(threads))
		return nil
	})
}

//export goRelease
func goRelease(h C.int64_t) C.int {
	return new(arguments).run(func(*host.Call) error { return host.Release(host.Handle(h)) })
}
