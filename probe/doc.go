// Package probe approximates operators from a few products with random vectors.
//
// Suppose that A is close to a combination C = Σ cᵢBᵢ of p known matrices. [Forward]
// draws noise u and asks that Cu be Au. That is a least-squares problem Lc ≈ Au, where
// column i of L is Bᵢu. [Backward] fits the pseudoinverse of A instead: it asks that
// C·Au be u, less its part in the null space of A. Each of q probes adds n equations
// for the price of one product with A, so very few are needed when p is well below n.
//
// For an operator a on a periodic grid g, less the checks of the errors:
//
//	b, err := symbol.NewBasis(g, &symbol.BasisSettings{Correction: symbol.Correction{Order: -2}})
//	c, err := probe.Backward(a, b, nil)
//	fmt.Println(c.Report()) // how close CA is to the identity
//	err = c.Apply(u, f)     // u ≈ A⁺f
//
// The [Report] says how far to trust a fit. Its misfit is measured on a probe that the
// fit has not seen. A large misfit with a small cond(L) calls for a richer basis; a large
// cond(L) calls for more probes. Package precond wraps all this as a preconditioner.
//
// # Local operators
//
// If A only couples nearby cells, there is nothing to fit. [RecoverStencil] reads every
// entry of A exactly, however rough the medium, from a number of products that does not
// grow with the grid. It finds A itself and not its inverse, and it allows walls.
//
// # Bases
//
// Package symbol has the bases of the paper, which are probed by FFT without forming
// L. [Matrices] and [ComplexMatrices] make a basis of stored matrices, and any type
// with the three methods of [Basis] will do, real or complex, square or not. The
// operator and the basis have the same type of entries; [Complex] and [ComplexBasis]
// convert. The probes are always real.
//
// # Accuracy
//
// The normal equations are solved with pivoting where the rank is in doubt, and a close
// fit is refined to full accuracy. An ill-conditioned L goes through QR and the SVD, except
// that a [symbol.Basis] does so only for a close fit of modest size. Otherwise it
// counts a column as dependent if it is within about 3e-6 of the span of the others.
// That QR and SVD are gonum's: they heed no thread limit, and after a cancellation the one
// under way finishes in the background.
//
// # The paper's quantities
//
// Two numbers tell beforehand whether L will be well conditioned: κ is small if the Bᵢ
// are nearly orthogonal, and λ if each has a high numerical rank. Then M = LᴴL stays
// close to its mean N.
//
//	κ(B), λ(B)        Condition
//	κ(B_A), λ(B_A)    ConditionBackward, Conditioning.CorrectedLambda
//	cond(L)           Report.Cond
//	‖M−N‖/‖N‖         Deviations
//	the main theorem  Conditioning.TailBound
//	advice on q       Conditioning.Probes
//
// See section 1 of Chiu and Demanet, "Matrix probing and its conditioning",
// SIAM J. Numer. Anal. 50(1), 2012; arXiv:1102.5689.
package probe
