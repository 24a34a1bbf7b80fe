package fdgrid

import (
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/matprobe/matprobe/internal/core"
)

// An End is the condition at one end of an axis.
type End struct {
	Kind Boundary
	// Beta is the β ≥ 0 of a [Robin] wall, a conductance for each unit of area, and otherwise 0.
	Beta float64

	_ struct{} // literals must name their fields, so that more can be added
}

// String returns a name such as "neumann" or "robin=0.5".
func (e End) String() string {
	if e.Kind == Robin {
		return fmt.Sprint("robin=", e.Beta)
	}
	return e.Kind.String()
}

// ParseEnd undoes [End.String], in any letter case.
func ParseEnd(name string) (End, error) {
	kind, number, given := strings.Cut(name, "=")
	if !strings.EqualFold(strings.TrimSpace(kind), Robin.String()) {
		b, err := ParseBoundary(name)
		if err != nil {
			err = fmt.Errorf("%w, robin=β", err)
		}
		return End{Kind: b}, err
	}
	beta, err := strconv.ParseFloat(strings.TrimSpace(number), 64)
	if !given || err != nil {
		return End{}, fmt.Errorf("%w: boundary %q needs a number β, as in robin=0.5", core.ErrInvalid, name)
	}
	return End{Kind: Robin, Beta: beta}, nil
}

// WithEnds returns the grid with other conditions at the two ends of an axis. Either both are periodic, or neither is.
func (g *Grid) WithEnds(axis int, lower, upper End) (*Grid, error) {
	if err := g.checkAxis(axis); err != nil {
		return nil, err
	}
	for _, e := range []End{lower, upper} {
		switch {
		case !e.Kind.plain() && e.Kind != Robin:
			return nil, fmt.Errorf("%w: an end of axis %d cannot be %v", core.ErrInvalid, axis, e.Kind)
		case e.Kind != Robin && e.Beta != 0:
			return nil, fmt.Errorf("%w: axis %d has a β at an end that is %v, not robin", core.ErrInvalid, axis, e.Kind)
		case !(e.Beta >= 0 && e.Beta <= math.MaxFloat64):
			return nil, fmt.Errorf("%w: axis %d has a Robin wall with β = %v; it must be finite and not negative", core.ErrInvalid, axis, e.Beta)
		}
	}
	if (lower.Kind == Periodic) != (upper.Kind == Periodic) {
		return nil, fmt.Errorf("%w: axis %d has a periodic end opposite a wall (%v/%v)", core.ErrInvalid, axis, lower, upper)
	}
	other := *g
	other.ends = slices.Clone(g.ends)
	other.ends[axis] = [2]End{lower, upper}
	return &other, nil
}

// Ends returns the conditions at the two ends of an axis. They are periodic if the grid lacks it.
func (g *Grid) Ends(axis int) (lower, upper End) {
	if g.checkAxis(axis) != nil {
		return lower, upper
	}
	return g.ends[axis][0], g.ends[axis][1]
}

func (g *Grid) checkAxis(axis int) error {
	if err := core.AnyGrid(g); err != nil || axis >= 0 && axis < g.Dims() {
		return err
	}
	return fmt.Errorf("%w: the grid %v has no axis %d", core.ErrInvalid, g, axis)
}
