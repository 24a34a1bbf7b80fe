package fdgrid

import (
	"fmt"
	"slices"
	"strings"

	"github.com/matprobe/matprobe/internal/core"
)

// A Boundary is the condition at both ends of an axis.
type Boundary int

// The boundaries. A wall lies on the outer face of the last cell.
const (
	Periodic  Boundary = iota // the axis wraps around
	Dirichlet                 // walls with a given value
	Neumann                   // walls with a given flux
)

var boundaryNames = []string{"periodic", "dirichlet", "neumann"}

func (b Boundary) known() bool { return b >= 0 && int(b) < len(boundaryNames) }

// String returns "periodic", "dirichlet" or "neumann".
func (b Boundary) String() string {
	if !b.known() {
		return fmt.Sprintf("Boundary(%d)", int(b))
	}
	return boundaryNames[b]
}

// ParseBoundary returns the boundary with the given name, in any letter case.
func ParseBoundary(name string) (Boundary, error) {
	i := slices.Index(boundaryNames, strings.ToLower(strings.TrimSpace(name)))
	if i < 0 {
		return 0, fmt.Errorf("%w: boundary %q is not one of %s", core.ErrInvalid, name, strings.Join(boundaryNames, ", "))
	}
	return Boundary(i), nil
}
