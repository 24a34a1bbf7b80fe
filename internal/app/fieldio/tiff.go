package fieldio

import (
	"fmt"
	"io"

	"github.com/matprobe/matprobe/internal/core"
)

// readTIFF reads one page as rows × columns, and several as pages × rows × columns.
// Package golang.org/x/image/tiff would give only the first page, and no floats.
func readTIFF(r io.Reader, size int64, s ReadSettings) (Field, error) {
	return pictureDecoder(decodeTIFF).read(r, size, s)
}

func decodeTIFF(r io.Reader, size int64, s ReadSettings) (picture, error) {
	content, err := randomAccess(r, size)
	if err != nil {
		return picture{}, err
	}
	file, first, err := openTIFF(content, size)
	if err != nil {
		return picture{}, err
	}
	pages, err := file.pages(first, s.MaxCells)
	if err != nil {
		return picture{}, err
	}
	count, warnings, err := file.asDeclared(pages, s)
	if err != nil {
		return picture{}, err
	}
	top := pages[0]
	stack := picture{bits: top.bits, whiteIsZero: top.whiteIsZero, warnings: warnings}
	if top.palette != nil {
		stack.bits = max(top.bits, 8)
	}
	if stack.Field, err = s.newField(top.stackShape(count)); err == nil {
		err = file.readPages(&stack, pages, count)
	}
	if err != nil {
		return stack, err
	}
	return stack, s.checkNoData(stack.Field, "GDAL_NODATA", top.noData...)
}

// readPages fills a stack. If it has more slices than pages, they follow the only page.
func (f *tiffFile) readPages(stack *picture, pages []*page, count int) error {
	area, decoder := stack.cells()/count, blockDecoder{file: f, values: stack.Values, ours: stack.part()}
	for k := range count {
		p := pages[min(k, len(pages)-1)]
		if k >= len(pages) {
			p.advance()
		}
		if err := decoder.readPage(p, k*area); err != nil {
			return fmt.Errorf("page %d: %w", k, err)
		}
		if p.palette != nil {
			stack.palettes = append(stack.palettes, p.palette)
		}
	}
	return nil
}

func (p *page) stackShape(count int) []int {
	if count == 1 {
		return []int{p.height, p.width}
	}
	return []int{count, p.height, p.width}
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
	return pages, nil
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
	if last.whiteIsZero != first.whiteIsZero {
		return invalid("either page %d or page 0 is inverted (WhiteIsZero), so their values have opposite meanings", k)
	}
	_, err := CountCells(first.stackShape(len(pages)), maxCells)
	return err
}
