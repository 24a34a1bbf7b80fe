// Package spectral holds the kernels of the operators that are defined by a symbol on a
// periodic grid: the Fourier domain that they share, and the diffusion with spectral derivatives.
package spectral
