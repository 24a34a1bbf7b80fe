// Package identity is the choice of no preconditioner.
package identity

import (
	"github.com/matprobe/matprobe/internal/core"
	"github.com/matprobe/matprobe/internal/family"
	"github.com/matprobe/matprobe/internal/inspect"
	"github.com/matprobe/matprobe/internal/kernel/vec"
)

// Plan is empty, as the family needs no mesh.
type Plan struct{}

// Fill returns C = I.
func (Plan) Fill(*inspect.Subject) (*family.Inverse, error) {
	return &family.Inverse{
		Traits: family.Definite(false), Apply: core.Infallible((*vec.Env).Copy),
		Details: func() string { return "the identity" },
	}, nil
}
