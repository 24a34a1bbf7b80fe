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

// Rows visits terms that add up to row i of a matrix. It is safe for concurrent use.
type Rows func(i int, visit func(column int, value float64))

// A RowOffer is an [Offer] of the entries of an operator.
type RowOffer struct {
	rows Rows
	owns func(Owner) bool
}

// NewRowOffer returns the offer of rows. It holds only for an operator that owns
// accepts, as a type that embeds that one may multiply differently.
func NewRowOffer(rows Rows, owns func(Owner) bool) RowOffer { return RowOffer{rows, owns} }

func (o RowOffer) offeredRows() RowOffer { return o }

// RowsOf returns the rows that an operator offers, or nil.
func RowsOf(operator Owner) Rows {
	if o, ok := operator.(interface{ offeredRows() RowOffer }); ok {
		if offer := o.offeredRows(); offer.rows != nil && offer.owns(operator) {
			return offer.rows
		}
	}
	return nil
}
