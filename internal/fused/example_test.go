package fused_test

import (
	"fmt"

	"github.com/matprobe/matprobe/internal/fused"
	"github.com/matprobe/matprobe/internal/kernel/vec"
)

// halving is the preconditioner I/2.
type halving struct{ fused.Offer }

func (*halving) Apply(dst, x []float64) error {
	vec.Scale(dst, 0.5, x)
	return nil
}

// A preconditioner embeds an offer, and the solver asks for it.
func Example() {
	c := &halving{}
	c.Offer = fused.NewOffer(c, func(dst, x []float64, _ float64) (withX, withOld float64) {
		for i, v := range x {
			withX += v / 2 * v
			withOld += v / 2 * dst[i]
			dst[i] = v / 2
		}
		return withX, withOld
	})

	if replace := fused.Of(c); replace != nil {
		z, r := []float64{1, 1}, []float64{6, 8}
		withR, withOld := replace(z, r, vec.Norm(r))
		fmt.Println(z, withR, withOld)
	}
	// Output: [3 4] 50 7
}
