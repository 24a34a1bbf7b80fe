// Package stencil applies nearest-neighbour operators that are stored by faces.
//
// [Faces] is symmetric, with one weight per face. [Directed] has a weight for each
// side of a face, and [Tensor] adds cross terms between the axes. An exported
// operator embeds an [Offer] or a [RowOffer] to show its entries to this module alone.
package stencil
