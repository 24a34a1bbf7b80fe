// Package effective finds the effective conductivity of a periodic medium, or of a
// sample between two plates: the K for which a mean gradient e drives the mean flux Ke.
// The same number is a permeability, a diffusivity or a permittivity in other fields.
//
// [Conductivity] solves one cell problem for each axis j,
//
//	−∇·(α(∇uⱼ + eⱼ)) = 0,   uⱼ periodic,
//
// with the finite volumes of [operators.NewElliptic] and one preconditioner for all.
// It then takes the mean energy
//
//	Kᵢⱼ = ⟨α (∇uᵢ + eᵢ)·(∇uⱼ + eⱼ)⟩,
//
// whose error is the square of that of the solves. K is exact for layers along the
// axes. Otherwise it is that of the grid, and at sharp corners it approaches that of
// the continuous medium more slowly than h².
//
// The eigenvalues of K lie between the harmonic mean of α (Reuss) and its arithmetic
// mean (Voigt). Cells with α = 0 are insulators. If they leave no path that runs
// through the repeated medium along an axis, its row and column of K are exactly 0.
//
// [Plates] instead fixes the potential on the two outer faces of an axis and closes the
// other walls, as a laboratory does. It suits a scan, whose opposite faces do not match:
// repeating it cuts the pores at each seam, and lowers K.
//
// On a distributed grid both are collective. Each rank gives its slab of α, and all get the same figures.
package effective
