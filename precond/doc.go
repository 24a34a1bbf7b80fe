// Package precond builds preconditioners for operators on a grid.
//
// Every constructor needs only products with the operator, so a plain function
// will do. The result can serve any number of solves, from several goroutines.
//
//   - [NewProbe] is the backward probing of Chiu and Demanet: it fits the inverse
//     with a smoothly varying stencil after one FFT solve. It is not symmetric,
//     so it goes with GMRES. It suits smooth periodic media of moderate contrast.
//   - [NewGreen] inverts the operator with its coefficients averaged. Its iteration
//     count grows with the contrast, but not with the grid or the roughness.
//   - [NewGreenJacobi] scales that by the diagonal. It is much better than Green on
//     a smooth medium, and much worse on one with jumps.
//   - [NewJacobi] divides by the diagonal. It needs no grid, but its iteration count
//     grows with the size of the problem.
//
// The last three are symmetric, and go with CG.
package precond
