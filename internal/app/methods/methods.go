// Package methods names the ways to precondition that the command and the benchmarks offer:
// auto, none, and each family of package choose.
package methods

import (
	"context"
	"fmt"
	"slices"
	"strings"

	"github.com/matprobe/matprobe/fdgrid"
	"github.com/matprobe/matprobe/internal/choose"
	"github.com/matprobe/matprobe/krylov"
	"github.com/matprobe/matprobe/precond"
)

// A Preconditioner is one that can describe itself.
type Preconditioner interface {
	krylov.Preconditioner
	fmt.Stringer
	Name() string
	Products() int
}

// A Method is a value of --precond.
type Method struct {
	Name string
	// Family is nil for auto and none.
	Family *choose.Family
}

// All lists the methods, with the slowest set-ups last.
var All = func() []Method {
	all := []Method{{Name: "auto"}, {Name: "none"}}
	for _, f := range choose.Families {
		all = append(all, Method{f.Name, f})
	}
	return all
}()

// Names returns those of all the methods.
func Names() (names []string) {
	for _, m := range All {
		names = append(names, m.Name)
	}
	return names
}

// Find returns the method with a name, in any letter case.
func Find(name string) (Method, error) {
	if i := slices.Index(Names(), strings.ToLower(name)); i >= 0 {
		return All[i], nil
	}
	return Method{}, fmt.Errorf("%q is not one of %s", name, strings.Join(Names(), ", "))
}

// Build returns the preconditioner, or nil for none. The error matches [precond.ErrUnsuited] if it does not apply.
func (m Method) Build(ctx context.Context, a krylov.Operator, g *fdgrid.Grid, o choose.Options) (c Preconditioner, err error) {
	switch {
	case m.Family != nil:
		c, err = m.Family.Build(ctx, a, g, o)
	case m.Name == "auto":
		settings := &precond.AutoSettings{Double: !o.Single, Standalone: o.Standalone, Solves: o.Solves, Context: ctx}
		if m := o.Components.Count; m != 0 {
			settings.Components = precond.SideBySide(m)
		}
		c, err = precond.NewAuto(a, g, settings)
	}
	if err != nil {
		return nil, err
	}
	return c, nil
}
