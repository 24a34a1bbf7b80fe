package choose

import (
	"fmt"
	"slices"
	"strings"

	"github.com/matprobe/matprobe/internal/core"
	"github.com/matprobe/matprobe/internal/inspect"
)

// describe sums up what was found of an operator: its grid and form, and its medium or the objection to its having one.
func describe(s *inspect.Subject, d *inspect.Medium, objection error) string {
	return strings.Join(append(slices.Clip(s.Notes), describeMedium(d, objection)), "; ")
}

func describeMedium(d *inspect.Medium, objection error) string {
	switch {
	case d == nil && objection == nil:
		return "the operator has no grid"
	case d == nil:
		return "no medium can be read off the operator:" + strings.TrimPrefix(objection.Error(), core.ErrUnsuited.Error()+":")
	}
	// Long waves are waves too, though too few modes are negative to sway the choice.
	kind, waves := "a local diffusion", d.Indefinite() || 2*d.Deficit > d.Mean.Shift
	if d.Alpha != nil {
		kind = "a diffusion with spectral derivatives"
	} else if waves {
		kind = "that of waves, as in Helmholtz's equation,"
	}
	text := fmt.Sprintf("the operator is %s with a contrast of about %.3g and steps of up to %.3g times", kind, d.Survey.Contrast(), d.Survey.Jump)
	if insulated(d) {
		text += ", insulating or fixed cells"
	}
	if d.Survey.Anisotropy > 1 {
		text += fmt.Sprintf(", anisotropy %.2g", d.Survey.Anisotropy)
	}
	if d.Survey.Misfit > 1.1 {
		text += ", a wall that no transform fits"
	}
	if waves {
		text += fmt.Sprintf(", a negative shift of %.2g", d.Deficit)
	} else if d.Mean.Shift > 0 {
		text += fmt.Sprintf(", shift %.2g", d.Mean.Shift)
	}
	if d.Skew > 1e-8 {
		text += fmt.Sprintf(", a non-symmetric part of %.2g", d.Skew)
	}
	return text
}

func ranking(candidates []candidate) string {
	first := candidates[0]
	if first.Iterations == 0 {
		return "that calls for " + first.Name
	}
	var others []string
	for _, c := range candidates[1:] {
		others = append(others, fmt.Sprintf("%s %.3g", c.Name, c.Time()/first.Time()))
	}
	text := fmt.Sprintf("%s should take about %.0f iterations", first.Name, first.Iterations)
	if others != nil {
		text += "; expected time of the others, relative to it: " + strings.Join(others, ", ")
	}
	return text
}
