package krylov

import (
	"fmt"
	"strings"
)

// A Method is a Krylov method.
type Method int

const (
	// Auto is CG if A is symmetric and C is positive, and otherwise GMRES, each
	// in its flexible form if C is inexact. An A that does not claim symmetry is
	// tested for it with two products. If CG then finds A indefinite, MINRES
	// carries on from its best iterate; GMRES does if C is indefinite or inexact.
	Auto Method = iota
	// CG is the conjugate gradient method, for A and C symmetric and definite.
	CG
	// FlexibleCG is CG for an inexact C. It keeps one more vector.
	FlexibleCG
	// GMRES is the restarted, right-preconditioned generalised minimal residual
	// method, for any A and C. It keeps one vector for each step of a cycle.
	GMRES
	// FlexibleGMRES is GMRES for an inexact C. It keeps twice the vectors.
	FlexibleGMRES
	// BiCGSTAB is the stabilised biconjugate gradient method, for any A and C. It
	// keeps six vectors, and an iteration takes two products with each of A and C.
	// Its residual is erratic, and it can fail where GMRES does not.
	BiCGSTAB
	// MINRES is the minimal residual method, for a symmetric A that may be
	// indefinite, and a C that is symmetric, definite and exact. It keeps seven vectors.
	MINRES
)

// methods holds all that the driver knows of each method.
//
// A cycle starts from the iterate s.x and its true residual s.r, which
// it may overwrite. It improves s.x, and calls s.step once an iteration until
// that tells it to stop. It takes its other vectors from s.vector.
// The driver judges the outcome.
var methods = [...]struct {
	name     string
	cycle    func(s *solve, flexible bool) error
	flexible bool
}{
	Auto:          {name: "auto"},
	CG:            {"cg", cg, false},
	FlexibleCG:    {"fcg", cg, true},
	GMRES:         {"gmres", gmres, false},
	FlexibleGMRES: {"fgmres", gmres, true},
	BiCGSTAB:      {"bicgstab", bicgstab, false},
	MINRES:        {"minres", minres, false},
}

func (m Method) valid() bool { return m >= 0 && int(m) < len(methods) }

// String returns the name that [ParseMethod] reads.
func (m Method) String() string {
	if !m.valid() {
		return fmt.Sprintf("Method(%d)", int(m))
	}
	return methods[m].name
}

// ParseMethod returns the method named "auto", "cg", "fcg", "gmres", "fgmres",
// "bicgstab" or "minres".
func ParseMethod(name string) (Method, error) {
	names := make([]string, len(methods))
	for m, method := range methods {
		if strings.EqualFold(name, method.name) {
			return Method(m), nil
		}
		names[m] = method.name
	}
	return Auto, fmt.Errorf("%w: unknown solver %q, want one of %s", ErrInvalid, name, strings.Join(names, ", "))
}
