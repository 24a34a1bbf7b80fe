// Package operators provides the matrices A that the solvers of package krylov
// work on.
//
// # The elliptic operator
//
// [NewElliptic] discretises
//
//	A u = −∇·(α∇u) + σu
//
// by second-order finite volumes on the cells of a grid. Two neighbours i and j,
// a distance h apart, are coupled by the harmonic mean of their coefficients:
//
//	(Au)ᵢ = Σⱼ wᵢⱼ (uᵢ − uⱼ) + σᵢuᵢ,   wᵢⱼ = 2αᵢαⱼ/(αᵢ + αⱼ)/h².
//
// Walls lie on the outer faces. A Dirichlet wall, where u = 0, adds 2α/h² to the
// diagonal of its cell; a Neumann wall, which no flux crosses, adds nothing; a Robin
// wall adds 1/(h²/2α + h/β). Cells may have uneven widths, and each row is then a balance over a volume.
// Other wall values and fluxes change only b, to which [Elliptic.AddWall] adds them.
// With no Dirichlet or Robin wall and σ = 0 the constants are the null space of A, and
// the operator tells the solvers so.
//
// Cells with α = 0 are insulators, which are left out of the problem. Each island
// that they cut off, and that no such wall or shift grounds, has a constant
// of its own in the null space. So b must sum to 0 on it, and u has mean 0 there.
//
// [NewEllipticDiagonal] takes one α for each axis, and [NewEllipticFaces] one for each face.
// [Elliptic.Update] gives an operator new coefficients in place.
//
// No matrix is stored: a small grid keeps one weight a face, and a large one
// one value a cell. [Elliptic.CSR] assembles the matrix for those who need it.
//
// # Tensors and flow
//
// [NewTensor] takes a symmetric tensor K in place of α. [NewAdvection] adds v·∇u, by
// central or upwind differences, which makes A non-symmetric. Neither allows a zero
// coefficient.
//
// # Matrix-free operators
//
// [NewSpectral] is the same elliptic operator on a periodic grid with derivatives
// taken by FFT, in conservative form or by its symbol. [NewFoveation] is a Gaussian
// blur whose width varies from cell to cell.
//
// # Your own operator
//
// [FromCSR] and [FromMatrix] adapt a stored matrix, and [FromFunc] a function
// that multiplies by one. Any type with the two methods of [krylov.Operator]
// needs no adapter, and can supply its entries by being [krylov.Sparse].
// [FromComplexFunc] gives the real form of a function of complex vectors.
//
// # Model media
//
// [PaperMedium] and [PaperMedium1D] are the coefficients used by Chiu and Demanet,
// "Matrix probing and its conditioning", SIAM J. Numer. Anal. 50(1), 2012.
// [LognormalMedium] is a random one, and [RotatingMedium] an anisotropic one.
//
// Every operator here is safe for concurrent use unless its grid is distributed, and allows dst to overlap x.
package operators
