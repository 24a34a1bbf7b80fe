package host

import (
	"cmp"
	"errors"
	"fmt"
	"strconv"

	"github.com/matprobe/matprobe/internal/core"
	"github.com/matprobe/matprobe/internal/kernel/vec"
	"github.com/matprobe/matprobe/krylov"
	"github.com/matprobe/matprobe/operators"
)

// An operator never changes once it has a handle.
type operator struct {
	usage
	layout
	a     krylov.Operator
	facts description
}

func (*operator) kind() string { return "an operator" }

func (o *operator) describe() description { return append(o.layout.describe(), o.facts...) }

func (o *operator) linear() (core.Linear, int) { return o.a, o.size }

// FromCoefficients makes the operator −∇·(α∇u) + σu.
func (c *Call) FromCoefficients(alpha []float64, text string) (Handle, error) {
	o := c.open(text)
	w, shift := o.gridWords(), option(o, "shift", 0, parseNumber)
	if err := c.agree(cmp.Or(o.check(), needsShape(w.shape != nil)), "coefficients", o.words()); err != nil {
		return 0, err
	}
	g, err := c.grid(w, len(alpha))
	if err != nil {
		return 0, err
	}
	a, err := operators.NewElliptic(g, alpha, &operators.EllipticSettings{Shift: shift})
	if err != nil {
		return 0, err
	}
	return c.register(&operator{layout: layout{size: a.Size(), grid: g, components: 1}, a: a}, o), nil
}

// A multiplier is an operator or a preconditioner.
type multiplier interface {
	object
	linear() (_ core.Linear, size int)
}

// Apply sets y to the product of x with an operator or a preconditioner, or with its transpose.
func (c *Call) Apply(h Handle, transposed bool, x, y []float64) error {
	c.join(h)
	linear, err := c.multiplier(h, x, y)
	if err := c.agree(err, "apply", label(h), strconv.FormatBool(transposed)); err != nil {
		return err
	}
	if _, foreign := linear.(*callback); foreign && !transposed {
		return c.agree(linear.Apply(y, x))
	} else if !transposed {
		return linear.Apply(y, x)
	} else if t, ok := linear.(krylov.Transposer); ok {
		return t.ApplyTranspose(y, x)
	}
	return fmt.Errorf("%w: a callback has no transpose", errors.ErrUnsupported)
}

// multiplier holds that of a handle, and checks the vectors of a product with it.
func (c *Call) multiplier(h Handle, x, y []float64) (core.Linear, error) {
	m, err := take[multiplier](c, h, "an operator or a preconditioner", reading)
	if err != nil {
		return nil, err
	}
	linear, n := m.linear()
	if err = cmp.Or(core.Len("x", x, n), core.Len("y", y, n)); err == nil && vec.Overlap(x, y) {
		err = fmt.Errorf("%w: x and y overlap", krylov.ErrInvalid)
	}
	return linear, err
}
