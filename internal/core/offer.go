package core

// An Offer is embedded in an exported operator, preconditioner, null space or basis. It lets
// this module's packages reach the kernel behind that, which is no part of the public API.
type Offer struct{ owner, kernel, second any }

// NewOffer returns the offer of a kernel. It holds for its owner alone: a type that embeds
// the owner may have methods of its own, which the kernel would bypass.
func NewOffer[Owner, Kernel any](owner *Owner, kernel Kernel) Offer { return Offer{owner, kernel, nil} }

// Also returns an offer with a second kernel.
func Also[Kernel any](o Offer, kernel Kernel) Offer { return Offer{o.owner, o.kernel, kernel} }

func (o Offer) offered() Offer { return o }

// offerOf returns the offer that a has or inherits. An embedded pointer may be nil, and then has none.
func offerOf[A any](a A) (o Offer, ok bool) {
	if owner, offers := any(a).(interface{ offered() Offer }); offers {
		defer func() { _ = recover() }()
		return owner.offered(), true
	}
	return o, false
}

// Ask returns the kernel of a, if it has one that is a K: a type such as *stencil.Faces,
// or an interface for something that kernels can do.
func Ask[K, A any](a A) (kernel K, ok bool) {
	if o, offers := offerOf(a); offers && o.owner == any(a) {
		if kernel, ok = o.kernel.(K); !ok {
			kernel, ok = o.second.(K)
		}
	}
	return kernel, ok
}

// Inherits reports whether a embeds a type of this module, whose methods may not describe it.
func Inherits[A any](a A) bool {
	o, offers := offerOf(a)
	return offers && o.owner != any(a)
}
