// Package probe approximates operators from a few products with random vectors.
//
// Suppose that the pseudoinverse of A is close to a combination C = Σ cᵢBᵢ of p
// known operators. [Backward] draws noise u, computes v = Au, and asks that Cv be
// u, less its part in the null space of A. That is a least-squares problem
// Lc ≈ u, where column i of L is Bᵢv. Each of q probes adds n equations for the
// price of one product with A, so very few are needed when p is well below n.
//
// A [Report] says how far to trust the result. A large misfit with a small
// cond(L) calls for a richer basis; a large cond(L) calls for more probes.
// Package precond wraps all this as a preconditioner with suitable defaults.
//
// See section 1.5 of Chiu and Demanet, "Matrix probing and its conditioning",
// SIAM J. Numer. Anal. 50(1), 2012; arXiv:1102.5689.
package probe
