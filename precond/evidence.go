package precond

import (
	"errors"
	"fmt"
	"strings"

	"github.com/matprobe/matprobe/fdgrid"
	"github.com/matprobe/matprobe/internal/check"
	"github.com/matprobe/matprobe/internal/estimate"
	"github.com/matprobe/matprobe/krylov"
)

// evidence is what [NewAuto] learns of an operator.
type evidence struct {
	a         *estimate.Counted
	grid      *fdgrid.Grid // nil if there is none
	diffusion *diffusion   // nil if the operator is none
	objection error        // why it is none
}

func gather(a krylov.Operator, g *fdgrid.Grid) (*evidence, error) {
	if own, ok := a.(interface{ Grid() *fdgrid.Grid }); ok && g == nil && check.NotNil("", a) == nil {
		g = own.Grid()
	}
	counted, err := estimate.OnOptionalGrid(a, g)
	if err != nil {
		return nil, err
	}
	e := &evidence{a: counted, grid: g}
	if g == nil {
		return e, nil
	}
	e.diffusion, e.objection = diffusionOf(counted, g)
	if e.objection == nil {
		e.diffusion.products = 0 // Auto counts them, whichever family it builds
	} else if !errors.Is(e.objection, ErrUnsuited) {
		return nil, e.objection
	}
	return e, nil
}

// String sums up the evidence.
func (e *evidence) String() string {
	d := e.diffusion
	switch {
	case e.grid == nil:
		return "the operator has no grid"
	case d == nil:
		return "the operator is no plain diffusion:" + strings.TrimPrefix(e.objection.Error(), ErrUnsuited.Error()+":")
	}
	kind := "a local diffusion"
	if d.Alpha != nil {
		kind = "a diffusion with spectral derivatives"
	}
	text := fmt.Sprintf("the operator is %s with a contrast of about %.3g and steps of up to %.3g times", kind, d.survey.Contrast(), d.survey.Jump)
	if d.insulated() {
		text += ", insulating cells"
	}
	if d.survey.Anisotropy > 1 {
		text += fmt.Sprintf(", anisotropy %.2g", d.survey.Anisotropy)
	}
	if d.Mean.Shift > 0 {
		text += fmt.Sprintf(", shift %.2g", d.Mean.Shift)
	}
	if d.Skew > 1e-8 {
		text += fmt.Sprintf(", a non-symmetric part of %.2g", d.Skew)
	}
	return text
}
