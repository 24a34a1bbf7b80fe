package stencil

// An Offer that is embedded in an exported operator lets the other packages of this
// module reach its stencil without making it part of the public API.
type Offer struct {
	owner Owner
	faces *Faces
	cross [][]float64
}

// An Owner is a pointer to an operator.
type Owner interface{ Size() int }

// NewOffer returns the offer of f, with the cross terms of a [Tensor] or nil. It
// does not pass to a type that embeds the owner, which may multiply differently.
func NewOffer(owner Owner, f *Faces, cross [][]float64) Offer { return Offer{owner, f, cross} }

func (o Offer) offered() Offer { return o }

// WithCross returns the faces and the cross terms that an operator offers. Either may be nil.
func WithCross(operator Owner) (*Faces, [][]float64) {
	if o, ok := operator.(interface{ offered() Offer }); ok && o.offered().owner == operator {
		return o.offered().faces, o.offered().cross
	}
	return nil, nil
}

// Of returns the faces that an operator offers if they are the whole of it, or else nil.
func Of(operator Owner) *Faces {
	if f, cross := WithCross(operator); cross == nil {
		return f
	}
	return nil
}
