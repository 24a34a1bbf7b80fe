package fused

// Replace sets dst = Cx, where ‖x‖₂ is given. It returns the inner products of the
// result with x and with what dst held before. The two must not overlap.
type Replace func(dst, x []float64, norm float64) (withX, withOld float64)

// A Preconditioner is what an offer belongs to.
type Preconditioner interface {
	Apply(dst, x []float64) error
}

// An Offer is embedded in a preconditioner.
type Offer struct {
	owner   Preconditioner
	replace Replace
}

// NewOffer returns the offer of a function, which may be nil. It does not pass to a
// type that embeds the owner, which may multiply differently.
func NewOffer(owner Preconditioner, replace Replace) Offer { return Offer{owner, replace} }

func (o Offer) offered() Offer { return o }

// Of returns what c offers, or nil.
func Of(c Preconditioner) Replace {
	if o, ok := c.(interface{ offered() Offer }); ok && o.offered().owner == c {
		return o.offered().replace
	}
	return nil
}
