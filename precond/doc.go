// Package precond builds preconditioners for operators on a grid.
//
// Start with [NewAuto]. It looks at the operator, builds the family with the least
// expected time, and can say why. If that family stalls, the solvers of package
// krylov move on to the next and keep their iterate.
//
// What no family solves well is a fast flow in central differences, once |v|h/α is
// well above 10: upwind it, or refine the grid.
//
// Every constructor needs only products with the operator, so a plain function
// will do. The result can serve any number of solves, from several goroutines
// unless its grid is distributed.
// A family that can tell that it does not suit an operator returns an error that
// matches [ErrUnsuited].
//
// # For diffusion
//
// These read the medium of −∇·(K∇u) + σu, with any walls. All are symmetric
// positive definite, and go with CG.
//
//   - [NewTwoLevel] scales by the coefficient, solves for the lowest modes together
//     and for the rest by one FFT pair. It is the fastest on a smooth, isotropic
//     medium, even of high contrast, and slow on one with jumps.
//   - [NewFlux] inverts the conductance of each face between two FFT solves. It suits
//     rough media of moderate contrast, tensors and spectral derivatives. It is slow
//     under a large shift that varies by orders of magnitude.
//   - [NewLayers] solves along one axis with walls, between FFTs along the others. It is
//     exact if only that axis varies, as in a layered medium or a stretched channel.
//   - [NewAggregation] is multigrid on the grid's own blocks, with little set-up. It hardly
//     minds the medium: jumps of any size, insulating cells, electrodes.
//   - [NewMultigrid] is classical algebraic multigrid. It takes far longer to set up,
//     but needs no grid, and follows thin cells and upwind advection.
//
// The grid may be nil for a stored matrix whose pattern shows one. These families and Auto see
// through rows that only fix a value, and the signs and scales of rows. What they return still
// acts on the system as it was given, and is symmetric only if that is.
//
// # For other operators
//
// These need no stencil, only a symbol that is smooth in space and in frequency.
//
//   - [NewOneTerm] fits a symbol a(x)·g(ξ) from two products. It suits a fractional
//     diffusion, a plate or a Dirichlet-to-Neumann map, symmetric or not.
//   - [NewBands] fits one weight field to each ring of frequencies. It needs a
//     symmetric positive operator, of any order, even one that varies: a blur, a
//     Hessian. It goes with CG.
//   - [NewProbe] is the backward probing of Chiu and Demanet, "Matrix probing and its
//     conditioning", SIAM J. Numer. Anal. 50(1), 2012, and the only family from that
//     paper. It fits the inverse with a smoothly varying stencil after one FFT solve.
//     It is not symmetric, so it goes with GMRES. It suits smooth media of
//     moderate contrast.
//
// [NewNystrom] needs no grid either. It suits a kernel or a Hessian whose spectrum falls fast.
//
// # For systems
//
// Auto, Green, Probe and Multigrid take several unknowns in each cell, as their settings'
// [Components] say, and know an [operators.Complex] for what it is.
//
// # Baselines
//
// These are symmetric, and cost almost nothing to build.
//
//   - [NewGreen] inverts the operator with its coefficients averaged. Its iteration
//     count grows with the contrast, but not with the grid or the roughness.
//   - [NewGreenJacobi] scales that by the diagonal. It is much better than Green on
//     a smooth medium, and much worse on one with jumps.
//   - [NewJacobi] divides by the diagonal. It needs no grid, but its iteration count
//     grows with the size of the problem, unless the shift is large.
//
// # Precision
//
// Auto transforms in float32 where that is safe, and the other families do so on
// request. The solvers of package krylov then take their flexible forms, and verify
// the answer in float64. For MINRES, or for another package's solver, set
// [AutoSettings.Double], and for the latter [AutoSettings.Standalone] too.
package precond
