package fieldio

import (
	"fmt"

	"github.com/matprobe/matprobe/internal/core"
	"github.com/matprobe/matprobe/internal/kernel/peers"
)

// The readers themselves send no message, so each may fail where it likes. The processes meet afterwards, in join.

// errLeftToFirst is seen only if rank 0 has not read the file whole after all.
var errLeftToFirst = invalid("it has another format than rank 0 finds")

// newField returns an array with room for our part of it.
func (s ReadSettings) newField(shape []int) (f Field, err error) {
	cells, err := CountCells(shape, s.MaxCells)
	if err != nil {
		return f, err
	}
	if f.Shape = shape; s.Peers != nil {
		f.Layout = s.Share(shape, cells)
	}
	f.Values, err = s.newValues(f.part().before(cells))
	return f, err
}

// whole returns the settings for a format that cannot be read in parts. That is left to rank 0.
func (s ReadSettings) whole() (ReadSettings, error) {
	if s.Peers.Rank() > 0 {
		return s, errLeftToFirst
	}
	s.BytesPerCell, s.Peers = s.BytesPerCell/float64(s.Peers.Size()), nil
	return s, nil
}

// join makes one field, or one error, of what the processes have read.
func (s ReadSettings) join(path string, f Field, err error) (Field, error) {
	if s.Peers.Any(s.Peers.Rank() == 0 && err == nil && f.Layout.Peers == nil) {
		f, err = s.scatter(f)
		return f, fileError(path, err)
	}
	if err := s.Peers.Agree(err); err != nil {
		return Field{}, err
	}
	if ours, first := f.describe(), s.Peers.First(f.describe()); ours != first {
		err = fmt.Errorf("%w: the ranks see different files: rank 0 has %s, and another %s", core.ErrShape, first, ours)
	}
	if err = s.Peers.Agree(err); err == nil && f.unfinished != nil {
		f, err = f.unfinished.settle(s)
	}
	return f, fileError(path, err)
}

// describe tells all that the steps after reading depend on.
func (f Field) describe() string {
	kind := "an array"
	switch {
	case f.Raw:
		kind = "raw data"
	case f.unfinished != nil && f.unfinished.names != nil:
		kind = "slices"
	case f.unfinished != nil && f.unfinished.palettes != nil:
		kind = "an image with a palette"
	case f.unfinished != nil:
		kind = "an image"
	}
	return kind + " of " + core.Shape(f.Shape)
}

// scatter deals out the field that rank 0 has read.
func (s ReadSettings) scatter(whole Field) (Field, error) {
	if s.Peers.Rank() > 0 {
		whole = Field{}
	}
	f, err := s.newField(peers.Concat(s.Peers, whole.Shape))
	if err := s.Peers.Agree(err); err != nil {
		return Field{}, err
	}
	var sends, receives []peers.Message
	for rank := range s.Peers.Size() {
		for lo, hi := range partOf(f.Layout, rank, f.cells()).runs(0, len(whole.Values)) {
			sends = append(sends, peers.With(rank, whole.Values[lo:hi]))
		}
	}
	for lo, hi := range f.part().runs(0, f.cells()) {
		receives = append(receives, peers.With(0, f.part().among(f.Values, lo, hi)))
	}
	s.Peers.Exchange(sends, receives)
	return f, nil
}
