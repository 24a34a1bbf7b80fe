package fieldio

import "slices"

// A palette gives the red, green and blue of each index.
type palette [][3]uint16

// applyPalettes settles what the indices in a stack of pages mean, each page
// having its palette. If those in use are distinct greys, the image is a grey one
// saved compactly, and they become the grey levels. Otherwise they are labels, and stay.
// Inverted means that on some page the greys fall as the indices rise.
func applyPalettes(values []float64, palettes []palette) (inverted bool, err error) {
	area := len(values) / len(palettes)
	grey := true
	for page, p := range palettes {
		greys, err := p.greysInUse(values[page*area:][:area])
		if err != nil {
			return false, err
		}
		slices.Reverse(greys)
		grey, inverted = grey && greys != nil, inverted || len(greys) > 1 && slices.IsSorted(greys)
	}
	for page, p := range palettes {
		if grey {
			p.apply(values[page*area:][:area])
		} else if !slices.Equal(p, palettes[0]) {
			return false, invalid("page %d has other colours than page 0, so their labels cannot be matched; save the stack as grey", page)
		}
	}
	return grey && inverted, nil
}

func (p palette) apply(indices []float64) {
	for i, index := range indices {
		indices[i] = float64(p[int(index)][0])
	}
}

// greysInUse returns the levels of the entries that are used, in their order, or nil unless they are distinct greys.
func (p palette) greysInUse(indices []float64) (greys []uint16, err error) {
	used := make([]bool, len(p))
	for _, index := range indices {
		if int(index) >= len(p) {
			return nil, invalid("a pixel has index %v, but the palette has %d colours", index, len(p))
		}
		used[int(index)] = true
	}
	levels := make(map[uint16]bool)
	for index, c := range p {
		if !used[index] {
			continue
		}
		if c[0] != c[1] || c[0] != c[2] || levels[c[0]] {
			return nil, nil
		}
		levels[c[0]], greys = true, append(greys, c[0])
	}
	return greys, nil
}

func notGrey(row, column int) error {
	return invalid("the pixel in row %d, column %d is coloured; save the image as grey, or with a palette of labels", row, column)
}
