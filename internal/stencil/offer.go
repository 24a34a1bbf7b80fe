package stencil

// An Offer that is embedded in an exported operator lets the other packages of this
// module reach its stencil without making it part of the public API.
type Offer struct {
	faces *Faces
	cross [][]float64
}

// NewOffer returns the offer of f, with the cross terms of a [Tensor] or nil.
func NewOffer(f *Faces, cross [][]float64) Offer { return Offer{f, cross} }

func (o Offer) offered() Offer { return o }

// WithCross returns the faces and the cross terms that an operator offers. Either may be nil.
func WithCross[T any](operator T) (*Faces, [][]float64) {
	if o, ok := any(operator).(interface{ offered() Offer }); ok {
		return o.offered().faces, o.offered().cross
	}
	return nil, nil
}

// Of returns the faces that an operator offers if they are the whole of it, or else nil.
func Of[T any](operator T) *Faces {
	if f, cross := WithCross(operator); cross == nil {
		return f
	}
	return nil
}
