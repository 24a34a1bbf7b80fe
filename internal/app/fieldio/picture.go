package fieldio

import "io"

// A picture is an image or a stack of them as stored, before palettes are applied.
type picture struct {
	Field
	palettes []palette // one a slice, or nil
	bits     int       // of a grey level
	// whiteIsZero says that the image is shown as its negative.
	whiteIsZero bool
	warnings    []string
	names       []string // of the slices, if each is a file
}

type pictureDecoder func(r io.Reader, size int64, s ReadSettings) (picture, error)

func (decode pictureDecoder) read(r io.Reader, size int64, s ReadSettings) (Field, error) {
	p, err := decode(r, size, s)
	if err != nil {
		return Field{}, err
	}
	return p.finish(s)
}

// finish is [picture.settle], but puts that off if processes share the picture.
func (p picture) finish(s ReadSettings) (Field, error) {
	switch field := p.Field; {
	case field.Layout.Peers == nil:
		return p.settle(s)
	case field.unfinished == nil:
		field.unfinished = &p
		return field, nil
	}
	p.unfinished.warnings = append(p.unfinished.warnings, p.warnings...) // an archive alone in its folder
	return p.Field, nil
}

// settle gives the values their meaning. The same mask can be saved as its negative in two ways,
// of which we undo only the palette, as most programs do, so each comes with a warning.
func (p picture) settle(s ReadSettings) (Field, error) {
	const advice = "; another encoding of this image can give the opposite phases, so check which is which"
	if p.whiteIsZero {
		p.warnings = append(p.warnings, "the image is inverted (WhiteIsZero), and the stored values are used, so 0 is what a viewer shows as white"+advice)
	}
	if p.palettes != nil {
		inverted, err := p.applyPalettes()
		if err != nil {
			return Field{}, err
		} else if inverted {
			p.warnings = append(p.warnings, "the palette is inverted, and its grey levels are used, so 0 is black, whereas ImageJ reports the stored indices"+advice)
		}
	}
	s.warn(p.warnings...)
	return p.Field, nil
}
