package fieldio

import "slices"

// A palette gives the red, green and blue of each index.
type palette [][3]uint16

// applyPalettes settles what the indices in a stack of pages mean, each page
// having its palette. If those in use are distinct greys, the image is a grey one
// saved compactly, and they become the grey levels. Otherwise they are labels, and stay.
func applyPalettes(values []float64, palettes []palette) error {
	area := len(values) / len(palettes)
	grey := true
	for page, p := range palettes {
		pageIsGrey, err := p.usesDistinctGreys(values[page*area:][:area])
		if err != nil {
			return err
		}
		grey = grey && pageIsGrey
	}
	for page, p := range palettes {
		if !grey {
			if !slices.Equal(p, palettes[0]) {
				return invalid("page %d has other colours than page 0, so their labels cannot be matched; save the stack as grey", page)
			}
			continue
		}
		indices := values[page*area:][:area]
		for i, index := range indices {
			indices[i] = float64(p[int(index)][0])
		}
	}
	return nil
}

func (p palette) usesDistinctGreys(indices []float64) (bool, error) {
	used := make([]bool, len(p))
	for _, index := range indices {
		if int(index) >= len(p) {
			return false, invalid("a pixel has index %v, but the palette has %d colours", index, len(p))
		}
		used[int(index)] = true
	}
	levels := make(map[uint16]bool)
	for index, c := range p {
		if !used[index] {
			continue
		}
		if c[0] != c[1] || c[0] != c[2] || levels[c[0]] {
			return false, nil
		}
		levels[c[0]] = true
	}
	return true, nil
}

func notGrey(row, column int) error {
	return invalid("the pixel in row %d, column %d is coloured; save the image as grey, or with a palette of labels", row, column)
}
