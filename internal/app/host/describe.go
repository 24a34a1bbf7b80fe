package host

import (
	"fmt"
	"strings"
)

// A description has lines of the form "key: value".
type description []string

func (d description) with(key string, value any) description {
	return append(d, key+": "+strings.ReplaceAll(fmt.Sprint(value), "\n", " "))
}

// withList separates the values by spaces. Each has the digits to be read back exactly.
func (d description) withList(key string, values []float64) description {
	return d.with(key, strings.Trim(fmt.Sprint(values), "[]"))
}

// Describe returns what is known of an object, as lines of the form "key: value".
func (c *Call) Describe(h Handle) (string, error) {
	o, err := take[object](c, h, "a handle", reading)
	if err != nil {
		return "", err
	}
	if s, ok := o.(*solver); ok {
		if err := c.hold(s.preconditioner, reading); err != nil {
			return "", err
		}
	}
	return strings.Join(append(o.describe(), ""), "\n"), nil
}
