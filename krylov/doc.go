// Package krylov solves Ax = b by preconditioned Krylov methods, and estimates
// the condition numbers that govern them. Of A and its preconditioner C it needs
// only products with vectors. With those of this module it fuses products with the
// passes around them.
//
// # Solving
//
// [Solve] takes an [Operator], a right-hand side and a [Preconditioner] or nil.
// For many right-hand sides, a [Solver] checks its arguments once, and
// [Solver.SolveFrom] starts from a guess. The default method, [Auto], follows
// from the [Traits] of A and C:
//
//	A            C          exact C   inexact C
//	symmetric    positive   CG        FlexibleCG
//	other pairs             GMRES     FlexibleGMRES
//
// If CG finds A indefinite, [MINRES] carries on from its best iterate. [BiCGSTAB]
// runs only on request: it needs less memory than GMRES, but is less sure to converge.
//
// # What success means
//
// A nil error means that ‖b − Ax‖₂ ≤ Tolerance·‖b‖₂ for the x returned. The
// methods track an estimate of that residual, which rounding can spoil, so it is
// always recomputed. If it falls short the method restarts from it, and if that
// gains nothing the solve ends with [ErrStagnation]. No test is absolute: the
// units of A and b do not matter.
//
// Penalty rows, identity rows among small ones, or a huge shift can make up nearly all of ‖b‖₂,
// and meet the tolerance with the rest unsolved. So the residual is measured again with each
// row divided by its scale, which comes from the entries of A or from a few products with
// noise. If that is far above the tolerance, the solve goes on until it is met too, or fails.
//
// Every numerical failure matches [ErrNotConverged] as well as its own error, and
// leaves the iterate with the least residual in x.
//
// # Singular operators
//
// An operator declares its null space by being [Singular]. The solve then removes
// that part of b, reports its size, and returns the x that is orthogonal to the
// null space. If the part removed is more than rounding error, the system has no
// solution: x is the least-squares one, and the error is [ErrInconsistent] unless
// the settings accept it.
//
// # Threads and cancellation
//
// A solve uses every core, unless [SetMaxThreads] or [WithMaxThreads] says otherwise. Its
// context can end it between two iterations, or within the set-up of a fallback.
//
// # Condition numbers
//
// [Cond] gives the ratio of the largest to the smallest singular value of A or of
// CA, with the null space left out.
package krylov
