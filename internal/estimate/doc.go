// Package estimate reads simple models off an operator: its diagonal, its symmetry,
// its declared null space, and the nearest Laplacian with constant coefficients.
// [Counted] keeps count of the products that this takes.
package estimate
