// Package islands finds the null space of a diffusion that falls into pieces.
//
// An island is a set of unknowns that are coupled to each other and to no others.
// Unless something grounds it, as a shift or a Dirichlet wall does, the vector that
// is 1 on it and 0 elsewhere is a null vector. An insulating cell is an island of
// one cell. A [Forest] collects the couplings, and a [Space] projects.
package islands
