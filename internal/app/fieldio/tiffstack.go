package fieldio

import (
	"fmt"
	"slices"

	"github.com/matprobe/matprobe/internal/app/fieldio/tiffaxes"
)

// declaredStack returns the most slices that anything in the first directory declares.
func declaredStack(first *page, pages int) (stack tiffaxes.Stack, err error) {
	if first.planesOfSTK > 1 {
		stack = tiffaxes.Stack{By: "MetaMorph", Slices: first.planesOfSTK, Contiguous: true}
	}
	for _, text := range first.descriptions {
		s, err := tiffaxes.Parse(text, tiffaxes.Page{Height: first.height, Width: first.width, Samples: first.interleaved * first.planes, Count: pages})
		if err != nil {
			return s, err
		} else if s.Slices > stack.Slices {
			stack = s
		}
	}
	return stack, nil
}

// asDeclared checks the pages against the stack that the file declares, and returns the number of slices.
func (f *tiffFile) asDeclared(pages []*page, s ReadSettings) (count int, warnings []string, err error) {
	stack, err := declaredStack(pages[0], len(pages))
	switch count = len(pages); {
	case err != nil:
		return 0, nil, err
	case stack.Slices > count && count == 1 && stack.Contiguous && f.holdsContiguous(pages[0], stack.Slices):
		count = stack.Slices
	case stack.Slices > count && count == 1 && s.isSlice: // Each file of a series may describe the whole.
	case stack.Slices > count:
		return 0, nil, invalid("%s lists %d images, but the file has only %d: it is cut short, or the rest are in other files, whose folder can be given", stack.By, stack.Slices, count)
	case stack.Slices > 1 && stack.Slices < count:
		warnings = append(warnings, fmt.Sprintf("%s lists %d images, but the file has %d pages, which are all taken as slices", stack.By, stack.Slices, count))
	}
	if stack.Channels {
		warnings = append(warnings, fmt.Sprintf("%s calls the %d pages channels; they are taken as slices", stack.By, stack.Slices))
	}
	return count, warnings, nil
}

// holdsContiguous reports whether plain pixels run on from a page for so many slices, with no directory among them.
func (f *tiffFile) holdsContiguous(p *page, count int) bool {
	start, end := p.offsets[0], p.offsets[0]
	for i, offset := range p.offsets {
		if offset != end {
			return false
		}
		end += uint64(int64(p.block(i).rows) * p.rowBytes())
	}
	if p.codec.maxRatio != 1 || p.blockWidth != p.width || !f.holds(start, uint64(count), end-start) {
		return false
	}
	p.sliceBytes = end - start
	return !slices.ContainsFunc(f.directories, func(offset uint64) bool { return start <= offset && offset < start+uint64(count)*p.sliceBytes })
}

// advance moves a page on to the next slice of a contiguous stack.
func (p *page) advance() {
	for i := range p.offsets {
		p.offsets[i] += p.sliceBytes
	}
}
