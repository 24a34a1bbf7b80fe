// Package stencil holds the operators that are known by their entries, and their kernels.
//
// [Faces] is a diffusion, with one weight a face, and its shift and wall terms apart.
// [Directed] has a weight for each side of a face, and [Tensor] adds cross terms between
// the axes. [Points] is any stencil, [Sparse] any matrix, and [Laplacian] the diffusion with
// constant coefficients. [Islands] is the null space of one that falls into pieces.
package stencil
