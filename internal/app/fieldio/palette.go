package fieldio

import (
	"slices"

	"github.com/matprobe/matprobe/internal/kernel/peers"
)

// A palette gives the red, green and blue of each index.
type palette [][3]uint16

// applyPalettes settles what the indices in a stack of pages mean, each page
// having its palette. If those in use are distinct greys, the image is a grey one
// saved compactly, and they become the grey levels. Otherwise they are labels, and stay.
// Inverted means that on some page the greys fall as the indices rise. It is collective.
func (stack *picture) applyPalettes() (inverted bool, err error) {
	used, err := stack.indicesInUse()
	if err := stack.Layout.Peers.Agree(err); err != nil {
		return false, err
	}
	stack.poolPalettes(used)
	// Only some slices may have a palette, as after an optimiser. Theirs must be grey.
	mixed, grey := slices.ContainsFunc(stack.palettes, func(p palette) bool { return p == nil }), true
	for page, p := range stack.palettes {
		greys := p.greys(used[page])
		if mixed && p != nil && greys == nil {
			return false, fileError(stack.names[page], invalid("it has a palette of labels, but other slices are grey; save them all alike"))
		}
		slices.Reverse(greys)
		grey, inverted = grey && (p == nil || greys != nil), inverted || len(greys) > 1 && slices.IsSorted(greys)
	}
	for page, p := range stack.palettes {
		if grey && p != nil {
			p.apply(stack.page(page))
		} else if !grey && !slices.Equal(p, stack.palettes[0]) {
			return false, invalid("page %d has other colours than page 0, so their labels cannot be matched; save the stack as grey", page)
		}
	}
	return grey && inverted && !mixed, nil
}

// page returns our values on one page of a stack with palettes.
func (stack *picture) page(k int) []float64 {
	area := stack.cells() / len(stack.palettes)
	return stack.part().among(stack.Values, k*area, (k+1)*area)
}

// indicesInUse marks the entries of each page's palette that our cells use.
func (stack *picture) indicesInUse() ([][]bool, error) {
	used := make([][]bool, len(stack.palettes))
	for page, p := range stack.palettes {
		if p == nil {
			continue
		}
		used[page] = make([]bool, len(p))
		for _, index := range stack.page(page) {
			if int(index) >= len(p) {
				return nil, invalid("a pixel has index %v, but the palette has %d colours", index, len(p))
			}
			used[page][int(index)] = true
		}
	}
	return used, nil
}

// poolPalettes gives each process the palettes of all the pages, and marks the entries that any of them uses.
func (stack *picture) poolPalettes(used [][]bool) {
	if stack.Layout.Peers == nil {
		return
	}
	type entry struct {
		page, index int32
		colour      [3]uint16
		used        bool
	}
	var ours []entry
	for page, p := range stack.palettes {
		if len(stack.page(page)) > 0 {
			for index, colour := range p {
				ours = append(ours, entry{int32(page), int32(index), colour, used[page][index]})
			}
		}
	}
	for _, e := range peers.Concat(stack.Layout.Peers, ours) {
		if int(e.index) == len(stack.palettes[e.page]) {
			stack.palettes[e.page], used[e.page] = append(stack.palettes[e.page], e.colour), append(used[e.page], false)
		}
		stack.palettes[e.page][e.index], used[e.page][e.index] = e.colour, used[e.page][e.index] || e.used
	}
}

func (p palette) apply(indices []float64) {
	for i, index := range indices {
		indices[i] = float64(p[int(index)][0])
	}
}

// greys returns the levels of the entries that are used, in their order, or nil unless they are distinct greys.
func (p palette) greys(used []bool) (greys []uint16) {
	levels := make(map[uint16]bool)
	for index, c := range p {
		if !used[index] {
			continue
		}
		if c[0] != c[1] || c[0] != c[2] || levels[c[0]] {
			return nil
		}
		levels[c[0]], greys = true, append(greys, c[0])
	}
	return greys
}

func notGrey(row, column int) error {
	return invalid("the pixel in row %d, column %d is coloured; save the image as grey, or with a palette of labels", row, column)
}
