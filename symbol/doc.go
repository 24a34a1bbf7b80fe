// Package symbol represents operators by expansions of their symbols.
//
// On a periodic grid every linear operator has a symbol a(x, ξ), with
//
//	(Au)(x) = Σ_ξ exp(2πi ξ·x) a(x, ξ) û(ξ).
//
// An operator that is the same at every cell has a symbol that depends on ξ alone: −Δ
// has 4π²‖ξ‖². A product with α(x) has the symbol α(x), and −αΔ has 4π²α(x)‖ξ‖².
//
// A smooth symbol is close to a short sum Σ cⱼₖ eⱼ(x) gₖ(ξ). A [Basis] is a choice
// of the eⱼ and gₖ, and an [Expansion] is such a sum, which is applied by FFT
// without a matrix. Package probe finds the coefficients from products with A.
//
// # Choosing a basis
//
// [NewBasis] has J sines and cosines of x on each axis, and a [Family] of functions of ξ.
// A medium with up to γ waves along an axis needs J = 2γ+1, and its inverse more.
//
//	operator                       family     K           Correction.Order
//	a stencil or a blur            Fourier    its width   0
//	spectral derivatives, order z  Chebyshev  z+1         0
//	the inverse of order z         Fourier    3 or more   −z
//
// In d dimensions that makes p = (JK)ᵈ operators, and a fit takes O(p³) time, so start
// small. The [Correction] matters for an inverse: its symbol falls as ‖ξ‖^(−z), which a
// few smooth gₖ cannot follow. Where you know more, say that the inverse is close to
// 1/α(x) times that of −Δ, [NewCustomBasis] takes your own functions.
//
// # The calculus
//
// A [Discrete] is the whole table of a symbol on a small grid, with its calculus: the
// matrix and back, trace, adjoint and composition. To see which basis an operator needs,
// plot the symbol that [FromOperator] gives.
//
// See section 3 of Chiu and Demanet, "Matrix probing and its conditioning",
// SIAM J. Numer. Anal. 50(1), 2012; arXiv:1102.5689.
package symbol
