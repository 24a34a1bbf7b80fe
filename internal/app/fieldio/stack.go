package fieldio

import (
	"fmt"
	"slices"

	"github.com/matprobe/matprobe/internal/app/fieldio/series"
	"github.com/matprobe/matprobe/internal/core"
)

// readSeries stacks slices along a new first axis. A lone file is read as if it had been named.
// A process opens only its own slices, and the first, which they must all be like.
func readSeries(found series.Series, s ReadSettings, open func(name string) (*input, error)) (Field, error) {
	names, each := found.Names, s
	if each.member, each.isSlice = "", len(names) > 1; each.isSlice {
		if each.Shape, each.Peers = nil, nil; len(s.Shape) > 2 {
			each.Shape = s.Shape[len(s.Shape)-2:]
		}
	}
	var stack picture
	for k, name := range names {
		if area := stack.cells() / len(names); k > 0 && !stack.part().meets(k*area, (k+1)*area) {
			continue
		}
		p, err := readSlice(name, each, open)
		if err == nil && len(names) == 1 {
			p.warnings = append(p.warnings, found.Warnings...)
			return p.finish(s)
		}
		if err == nil && k == 0 {
			err = stack.begin(p, len(names), s)
			// One slice may hold twice its share, so that an odd size is named as such.
			each.MaxCells, each.BytesPerCell = min(s.MaxCells, 2*(s.MaxCells/len(names))), 0
		}
		if err == nil {
			err = stack.put(p, k, names[0])
		}
		if err != nil {
			return Field{}, fileError(name, err)
		}
	}
	stack.names, stack.warnings = names, append(found.Warnings, stack.warnings...)
	return stack.finish(s)
}

// readSlice leaves an image's palette to be applied with those of the other slices.
func readSlice(name string, s ReadSettings, open func(name string) (*input, error)) (p picture, err error) {
	in, err := open(name)
	if err != nil {
		return p, err
	}
	defer in.Close()
	f, _ := formatOfContent(in.head)
	if f.names(".zip") && (s.inArchive || s.isSlice) {
		return p, invalid("an archive among the slices or inside another is not read; unpack it first")
	}
	if f.decode == nil {
		var warnings []string
		s.Warn = func(text string) { warnings = append(warnings, text) }
		field, err := in.readField(s)
		return picture{Field: field, warnings: warnings}, err
	}
	r, size, err := in.measured(s.MaxCells)
	if err != nil {
		return p, err
	}
	return f.decode(r, size, s)
}

// sliceShape drops the axes of length 1 that a slice may have beyond its two.
func sliceShape(shape []int) []int {
	for shape = slices.Clone(shape); len(shape) > 2 && slices.Contains(shape, 1); {
		i := slices.Index(shape, 1)
		shape = slices.Delete(shape, i, i+1)
	}
	return shape
}

func (stack *picture) begin(first picture, count int, s ReadSettings) error {
	*stack = first
	shape := append([]int{count}, sliceShape(first.Shape)...)
	if len(shape) > 3 {
		return fmt.Errorf("%w: it is %s, but a slice has two axes; to read one file, name it", core.ErrShape, core.Shape(first.Shape))
	}
	var err error
	stack.Field, err = s.newField(shape)
	stack.Raw, stack.palettes = first.Raw, make([]palette, count)
	return err
}

func (stack *picture) put(p picture, k int, firstName string) error {
	switch shape := sliceShape(p.Shape); {
	case !slices.Equal(shape, stack.Shape[1:]):
		return fmt.Errorf("%w: it is %s, but %s is %s", core.ErrShape, core.Shape(shape), firstName, core.Shape(stack.Shape[1:]))
	case p.bits != stack.bits:
		return invalid("its pixels have %d bits, but those of %s have %d, so their values are on different scales", p.bits, firstName, stack.bits)
	case p.whiteIsZero != stack.whiteIsZero:
		return invalid("either it or %s is inverted (WhiteIsZero), so their values have opposite meanings", firstName)
	}
	ours, start := stack.part(), k*len(p.Values)
	for lo, hi := range ours.runs(start, start+len(p.Values)) {
		copy(ours.among(stack.Values, lo, hi), p.Values[lo-start:])
	}
	if p.palettes != nil {
		stack.palettes[k] = p.palettes[0]
	}
	return nil
}
