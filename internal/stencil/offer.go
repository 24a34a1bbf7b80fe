package stencil

// An Offer that is embedded in an exported operator lets the other packages of this
// module reach its faces without making them part of the public API.
type Offer struct{ faces *Faces }

// NewOffer returns the offer of f.
func NewOffer(f *Faces) Offer { return Offer{f} }

func (o Offer) offeredFaces() *Faces { return o.faces }

// Of returns the faces that an operator offers, or nil.
func Of[T any](operator T) *Faces {
	if o, ok := any(operator).(interface{ offeredFaces() *Faces }); ok {
		return o.offeredFaces()
	}
	return nil
}
