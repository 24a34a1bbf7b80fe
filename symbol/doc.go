// Package symbol represents operators by expansions of their symbols.
//
// On a periodic grid every linear operator has a symbol a(x, ξ), with
//
//	(Au)(x) = Σ_ξ exp(2πi ξ·x) a(x, ξ) û(ξ).
//
// A smooth symbol is close to a short sum Σ cⱼₖ eⱼ(x) gₖ(ξ). A [Basis] is a choice
// of the eⱼ and gₖ, and an [Expansion] is such a sum, which is applied by FFT
// without a matrix. Package probe finds the coefficients from products with A.
//
// [NewBasis] has sines and cosines of x, and a [Family] of functions of ξ: Fourier suits
// finite differences and blurs, and the Chebyshev ones suit spectral derivatives.
// [NewCustomBasis] takes your own functions. A [Correction] gives any of them the
// growth in ξ of the operator that it is to fit.
//
// A [Discrete] is the whole table of a symbol on a small grid, with its calculus: the
// matrix and back, trace, adjoint and composition.
//
// See section 3 of Chiu and Demanet, "Matrix probing and its conditioning",
// SIAM J. Numer. Anal. 50(1), 2012; arXiv:1102.5689.
package symbol
