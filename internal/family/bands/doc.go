// Package bands fits C = Σ ρ(ξ)·gₗ(ξ)·dₗ(x)·gₗ(ξ)·ρ(ξ) to the inverse of a symmetric
// positive operator A on a grid, from products with A alone. Along an axis with walls the
// transform is that of [inspect.Subject.Bases].
//
// Here ρ⁻² is the mean symbol of A, so that ρAρ is of order zero on average. The
// windows gₗ are smooth rings in frequency, or wedges of rings, with Σ gₗ² = 1. Each
// field dₗ > 0 is the local size of a probe u over that of ρAρ·u within its window.
// So C is symmetric positive definite whatever the probes were.
//
// [Plan.Fill] works in three stages, each of which whitens its probes with the symbol
// that is known so far. The first finds the symbol roughly, from any products that were taken before.
// The second refines it,
// and a pilot fit then shows where the order of A varies from place to place, which
// is where the rings must be narrow. The third fits the fields.
//
// A window holds no high frequencies beyond its ring, so its field lives on the
// coarsest grid that holds the ring.
package bands
