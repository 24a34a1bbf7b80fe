// Package multigrid is classical algebraic multigrid, used as a preconditioner.
//
// A Gauss-Seidel sweep leaves an error that varies slowly along the large negative
// entries of A, the strong couplings. So each level picks coarse points that the
// others are strongly coupled to (coarsen.go), interpolates from them with weights P
// read off A (interpolate.go), and hands PᵀAP to the next level (galerkin.go). No grid
// is involved, and the coarse points follow jumps and anisotropy by themselves.
//
// A matrix is held as its entries off the diagonal and its row sums, and the sums are
// carried down the levels by a formula in which zeros stay exact. An island with a
// constant null vector therefore shrinks to one point whose row is exactly empty, and
// drops out, whatever the contrast. Coarsening goes on until nothing is coupled, so
// there is no coarsest system to factorise and no rank to guess.
//
// The V-cycle (cycle.go) sweeps once on the way down and once, in the reverse order,
// on the way up, which makes it symmetric and positive if A is. Threads take blocks of
// rows that are not coupled (smoother.go), so the sweep is true Gauss-Seidel in an order
// that does not depend on their number.
//
// See Ruge and Stüben, "Algebraic multigrid", in Multigrid Methods, SIAM, 1987, and
// De Sterck, Falgout, Nolting and Yang, "Distance-two interpolation for parallel
// algebraic multigrid", Numer. Linear Algebra Appl. 15, 2008.
package multigrid
