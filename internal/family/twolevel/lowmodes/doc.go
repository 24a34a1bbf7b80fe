// Package lowmodes projects a stencil on the smoothest eigenfunctions of a
// Laplacian. A product of two of them is a short sum of others, so the whole block
// comes from the low coefficients of a few fields: the symbol-to-matrix identity
// of Chiu and Demanet, §3.2.
package lowmodes
