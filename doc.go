// Package matprobe is the overview of a module that preconditions Krylov solvers
// by matrix probing. It has no code of its own.
//
// Probing multiplies an operator A by a few vectors, and fits a short sum of fast
// operators to the results. Fitted backwards, so that C·Au ≈ u, the sum is a
// preconditioner C that costs little more than an FFT to apply. It needs no entry
// of A, and on a smooth medium the number of iterations does not grow with the grid.
// Rough media of high contrast defeat it, and there the default turns to multigrid.
//
// The method is that of J. Chiu and L. Demanet, "Matrix probing and its
// conditioning", SIAM J. Numer. Anal. 50(1), 2012; arXiv:1102.5689.
//
// # Four calls
//
// With the errors left out, this solves −∇·(α∇u) = b:
//
//	g, _ := fdgrid.New(256, 256)
//	a, _ := operators.NewElliptic(g, alpha, nil)
//	c, _ := precond.NewAuto(a, g, nil)
//	result, _ := krylov.Solve(ctx, u, a, b, c, nil)
//
// # Packages
//
// To solve:
//
//   - [github.com/matprobe/matprobe/fdgrid] describes grids in 1 to 3 dimensions, and their walls.
//   - [github.com/matprobe/matprobe/operators] builds A, or adapts your matrix or function.
//   - [github.com/matprobe/matprobe/precond] builds C, of a family that it chooses or that you do.
//   - [github.com/matprobe/matprobe/krylov] solves, and estimates condition numbers.
//   - [github.com/matprobe/matprobe/effective] uses all four to find the conductivity of a sample.
//   - [github.com/matprobe/matprobe/mpi] lets several processes share a grid.
//
// To study an operator, or to fit one in a basis of your own:
//
//   - [github.com/matprobe/matprobe/symbol] holds the bases, and a calculus of symbols.
//   - [github.com/matprobe/matprobe/probe] fits a basis to an operator, or recovers its stencil.
//
// The command [github.com/matprobe/matprobe/cmd/matprobe] solves problems that are in files.
//
// # Conventions
//
// A field is a []float64 in C order, and the destination is the first vector
// argument. What builds an operator takes the grid first, and what preconditions
// one takes the operator and then the grid.
//
// Settings come last, and nil means the defaults. Their literals must name their
// fields, as later versions may add more. Other types come from their constructors;
// a zero one is empty, and using it is an error.
//
// A context, as an argument or in the settings, can end a solve, a fit or the set-up of a
// preconditioner, and limit its threads.
//
// Bad input and numerical failure are errors that [errors.Is] tells apart with the
// values in package krylov. A seed fixes a result bit for bit on one machine,
// whatever the number of threads.
package matprobe
