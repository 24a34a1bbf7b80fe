package host

import (
	"cmp"
	"fmt"
	"strconv"
	"strings"

	"github.com/matprobe/matprobe/effective"
	"github.com/matprobe/matprobe/fdgrid"
	"github.com/matprobe/matprobe/internal/core"
	"github.com/matprobe/matprobe/krylov"
)

// Effective sets k to the tensor of a periodic cell, or to the one conductivity between the plates
// of an axis. The solver lends its settings, and keeps the outcome.
func (c *Call) Effective(h Handle, alpha []float64, text string, k []float64) error {
	o := c.open(text)
	w, axis := o.gridWords(), option(o, "plates", periodicCell, parseAxis)
	s, err := take[*solver](c, h, "a solver", changing)
	if err == nil && !s.owns {
		err = fmt.Errorf("%w: the solver must be one that builds its own preconditioner", krylov.ErrInvalid)
	}
	count := 1
	if axis == periodicCell {
		count = len(w.shape) * len(w.shape)
	}
	if err := c.agree(cmp.Or(err, o.check(), needsShape(w.shape != nil), core.Len("k", k, count)), "effective", o.words(), label(h)); err != nil {
		return err
	}
	g, err := c.grid(w, len(alpha))
	if err != nil {
		return err
	}
	settings := effective.Settings{Method: s.settings.Method, Tolerance: s.settings.Tolerance, MaxIterations: s.settings.MaxIterations}
	if p := s.preconditioner; p.method.Name != "auto" || !p.settings.Single {
		settings.Preconditioner = func(a krylov.Operator, g *fdgrid.Grid) (krylov.Preconditioner, error) {
			return p.method.Build(c.ctx, a, g, p.settings)
		}
	}
	if axis == periodicCell {
		s.outcome, err = c.cell(g, alpha, &settings, k)
	} else {
		s.outcome, err = c.plates(g, alpha, axis, &effective.PlatesSettings{Settings: settings}, k)
	}
	return err
}

const periodicCell = -1

func parseAxis(text string) (int, error) {
	axis, err := strconv.Atoi(text)
	if err != nil || axis < 0 {
		return 0, fmt.Errorf("%w: it must be an axis, counted from 0", krylov.ErrInvalid)
	}
	return axis, nil
}

func (c *Call) cell(g *fdgrid.Grid, alpha []float64, s *effective.Settings, k []float64) (description, error) {
	dims := g.Dims()
	result, err := effective.Conductivity(c.ctx, g, alpha, s)
	if result == nil {
		return nil, err
	}
	for i := range k {
		k[i] = result.Tensor.At(i/dims, i%dims)
	}
	return describeBuilt(result.Preconditioner).with("notes", strings.Join(result.Notes, "; ")), err
}

func (c *Call) plates(g *fdgrid.Grid, alpha []float64, axis int, s *effective.PlatesSettings, k []float64) (description, error) {
	result, err := effective.Plates(c.ctx, g, alpha, axis, s)
	if result == nil {
		return nil, err
	}
	k[0] = result.Conductivity
	return describeBuilt(result.Preconditioner).with("notes", strings.Join(result.Notes, "; ")), err
}
