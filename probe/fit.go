package probe

import (
	"fmt"

	"github.com/matprobe/matprobe/symbol"
)

// A Fit is an operator C = Σ cᵢBᵢ found by probing. It is safe for concurrent use.
type Fit struct {
	expansion *symbol.Expansion
	report    Report
	cond      func() float64
}

// A Report describes the quality of a fit.
type Report struct {
	// Unknowns is p, the number of operators in the basis.
	Unknowns int
	// Probes is q, the number of random vectors in the fit.
	Probes int
	// Rank is the numerical rank of L. If it is below p, the coefficients are
	// those of least norm.
	Rank int
	// Cond is an estimate of cond(L), from below and good to about three digits.
	// If the rank is below p, it is that of a largest independent set of columns.
	Cond float64
	// Misfit is the relative residual on one more probe, which the fit has not
	// seen: ‖CAu − u‖/‖u‖ for backward probing, with u off the null space.
	Misfit float64
}

// String returns the report on one line.
func (r Report) String() string {
	return fmt.Sprintf("p=%d, q=%d, rank %d, cond(L) %.3g, misfit %.2g", r.Unknowns, r.Probes, r.Rank, r.Cond, r.Misfit)
}

// Report returns the quality of the fit. The first call estimates cond(L), in
// O(p²) operations.
func (f *Fit) Report() Report {
	r := f.report
	r.Cond = f.cond()
	return r
}

// Products returns the number of products with A that the fit took.
func (f *Fit) Products() int { return f.report.Probes + 1 }

// Coefficients returns a copy of the cᵢ.
func (f *Fit) Coefficients() []float64 { return f.expansion.Coefficients() }

// Dims returns the number of rows and columns of C.
func (f *Fit) Dims() (rows, cols int) { return f.expansion.Size(), f.expansion.Size() }

// Apply sets dst = Cx. The two may overlap.
func (f *Fit) Apply(dst, x []float64) error { return f.expansion.Apply(dst, x) }

// ApplyTranspose sets dst = Cᵀx. The two may overlap.
func (f *Fit) ApplyTranspose(dst, x []float64) error { return f.expansion.ApplyTranspose(dst, x) }
