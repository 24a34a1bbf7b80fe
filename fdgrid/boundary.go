package fdgrid

import (
	"fmt"
	"slices"
	"strings"

	"github.com/matprobe/matprobe/internal/core"
)

// A Boundary is the condition at the ends of an axis.
type Boundary int

// The boundaries. A wall lies on the outer face of the last cell.
const (
	Periodic  Boundary = iota // the axis wraps around
	Dirichlet                 // walls with a given value
	Neumann                   // walls with a given flux
	// Robin walls have α·∂u/∂n + βu given, for the outward normal n. [Grid.WithEnds] sets them.
	Robin
	// Mixed is what [Grid.Boundaries] reports of an axis whose ends differ in kind.
	Mixed
)

var boundaryNames = []string{"periodic", "dirichlet", "neumann", "robin", "mixed"}

// plain reports whether the boundary says all there is of an axis.
func (b Boundary) plain() bool { return b >= 0 && b < Robin }

// String returns its name in lower case.
func (b Boundary) String() string {
	if b < 0 || b > Mixed {
		return fmt.Sprintf("Boundary(%d)", int(b))
	}
	return boundaryNames[b]
}

// ParseBoundary returns the boundary "periodic", "dirichlet" or "neumann", in any letter case.
func ParseBoundary(name string) (Boundary, error) {
	i := slices.Index(boundaryNames[:Robin], strings.ToLower(strings.TrimSpace(name)))
	if i < 0 {
		return 0, fmt.Errorf("%w: boundary %q is not one of %s", core.ErrInvalid, name, strings.Join(boundaryNames[:Robin], ", "))
	}
	return Boundary(i), nil
}
