package tiffaxes

import (
	"encoding/xml"
	"io"
	"regexp"
	"slices"
	"strings"
)

var omeRoot = regexp.MustCompile(`<(\w+:)?OME[\s>]`)

type omePixels struct {
	SizeZ    int `xml:",attr"`
	SizeC    int `xml:",attr"`
	SizeT    int `xml:",attr"`
	Channel  []omeChannel
	TiffData []struct {
		IFD    *int `xml:",attr"`
		FirstZ int  `xml:",attr"`
		FirstC int  `xml:",attr"`
		FirstT int  `xml:",attr"`
	}
}

type omeChannel struct {
	Name  string `xml:",attr"`
	Color string `xml:",attr"`
}

func ome(text string, p Page) (Stack, error) {
	var document struct {
		Pixels []omePixels `xml:"Image>Pixels"`
	}
	decoder := xml.NewDecoder(strings.NewReader(strings.ToValidUTF8(text, "?")))
	decoder.Strict, decoder.CharsetReader = false, func(_ string, r io.Reader) (io.Reader, error) { return r, nil }
	if err := decoder.Decode(&document); err != nil && p.Count > 1 {
		return Stack{}, invalid("the OME description is damaged, so the axes of the pages are unknown: %v", err)
	}
	var stack Stack
	for _, pixels := range document.Pixels {
		named := slices.ContainsFunc(pixels.Channel, func(c omeChannel) bool { return c != omeChannel{} })
		s, err := stackOf("OME", pixels.SizeZ, pixels.SizeC/max(p.Samples, 1), pixels.SizeT, named)
		switch {
		case err != nil:
			return Stack{}, err
		case s.Slices > 1 && len(document.Pixels) > 1:
			return Stack{}, invalid("OME declares %d separate images, whose pages are not the slices of one volume; save one of them", len(document.Pixels))
		case s.Slices > 1 && s.Slices == p.Count && !pixels.inOrder():
			return Stack{}, invalid("OME lists the slices in another order than the pages; save the stack again in order")
		}
		if stack = s; len(document.Pixels) > 1 {
			stack.Slices = len(document.Pixels)
		}
	}
	return stack, nil
}

func (p omePixels) inOrder() bool {
	for _, plane := range p.TiffData {
		if plane.IFD != nil && *plane.IFD != plane.FirstZ+plane.FirstC+plane.FirstT {
			return false
		}
	}
	return true
}
