package fieldio

import (
	"fmt"
	"io"
	"regexp"
	"strconv"

	"github.com/matprobe/matprobe/internal/core"
	"github.com/matprobe/matprobe/internal/kernel/vec"
)

// readTIFF reads one page as rows × columns, and several as pages × rows × columns.
// Package golang.org/x/image/tiff would give only the first page, and no floats.
func readTIFF(r io.Reader, size int64, s ReadSettings) (Field, error) {
	content, err := randomAccess(r, size, s.MaxCells)
	if err != nil {
		return Field{}, err
	}
	file, first, err := openTIFF(content, size)
	if err != nil {
		return Field{}, err
	}
	pages, err := file.pages(first, s.MaxCells)
	if err != nil {
		return Field{}, err
	}
	area := pages[0].height * pages[0].width
	field := Field{Shape: stackShape(pages), Values: vec.New(len(pages) * area)}
	decoder := blockDecoder{file: file}
	var palettes []palette
	for k, p := range pages {
		if err := decoder.readPage(field.Values[k*area:][:area], p); err != nil {
			return Field{}, fmt.Errorf("page %d: %w", k, err)
		}
		palettes = append(palettes, p.palette)
	}
	if palettes[0] != nil {
		err = applyPalettes(field.Values, palettes)
	}
	return field, err
}

func stackShape(pages []*page) []int {
	if len(pages) == 1 {
		return []int{pages[0].height, pages[0].width}
	}
	return []int{len(pages), pages[0].height, pages[0].width}
}

// pages follows the chain of directories, and checks all that they promise.
func (f *tiffFile) pages(offset uint64, maxCells int) ([]*page, error) {
	var (
		pages   []*page
		stored  uint64
		visited = make(map[uint64]bool)
	)
	for offset != 0 {
		if visited[offset] {
			return nil, invalid("the chain of pages loops back to byte %d", offset)
		}
		visited[offset] = true
		d, err := f.directoryAt(offset)
		if err != nil {
			return nil, fmt.Errorf("page %d: %w", len(pages), err)
		}
		const thumbnailOrMask = 1 | 4
		if offset = d.next; d.number(tagSubfileType, 0)&thumbnailOrMask != 0 {
			continue
		}
		p, err := f.newPage(d, maxCells)
		if err != nil {
			return nil, fmt.Errorf("page %d: %w", len(pages), err)
		}
		if stored += p.stored; stored > f.size {
			return nil, invalid("the pages claim %d bytes or more, but the file has %d", stored, f.size)
		}
		pages = append(pages, p)
		if err := checkLastPage(pages, maxCells); err != nil {
			return nil, err
		}
	}
	if len(pages) == 0 {
		return nil, invalid("the file has no pages")
	}
	return pages, checkImageJ(pages[0].description, len(pages))
}

func checkLastPage(pages []*page, maxCells int) error {
	k := len(pages) - 1
	first, last := pages[0], pages[k]
	if last.height != first.height || last.width != first.width {
		return fmt.Errorf("%w: page %d is %dx%d, but page 0 is %dx%d", core.ErrShape, k, last.height, last.width, first.height, first.width)
	}
	if last.bits != first.bits || (last.palette == nil) != (first.palette == nil) {
		return invalid("page %d has another type of pixel than page 0", k)
	}
	_, err := CountCells(stackShape(pages), maxCells)
	return err
}

var (
	imageJImages = regexp.MustCompile(`(?s)^ImageJ=.*\nimages=(\d{1,18})`)
	imageJAxes   = regexp.MustCompile(`\n(?:channels|slices|frames)=(?:[2-9]|\d\d)`)
)

// checkImageJ refuses the stacks of ImageJ whose pages are not their slices.
func checkImageJ(description string, pages int) error {
	images := imageJImages.FindStringSubmatch(description)
	switch {
	case images == nil:
		return nil
	case len(imageJAxes.FindAllString(description, 2)) > 1:
		return invalid("an ImageJ hyperstack has more than three axes; save one channel at one time")
	case pages == 1 && images[1] != strconv.Itoa(pages):
		return invalid("ImageJ lists %s images, but the file has one page; save the stack as raw data", images[1])
	}
	return nil
}
