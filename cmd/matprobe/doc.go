// Matprobe solves −∇·(α∇u) + σu = b on a grid, or Ax = b for a stored matrix, with
// a preconditioner that is found by matrix probing.
//
// Usage:
//
//	matprobe solve --coef alpha.npy --rhs b.npy --out u.npy
//	matprobe compare --matrix a.mtx
//	matprobe effective --coef scan.tif --phases 0=1,255=10
//
// Built with the tag mpi and started by mpirun, solve and effective share the grid among the ranks.
//
// Run "matprobe help solve" for the flags. The exit status is 0 if the solve
// converged, 1 if it did not, 2 for bad usage or input, 70 after an internal
// error, and 130 after an interrupt.
package main
