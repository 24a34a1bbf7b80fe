package vtk

import (
	"bufio"
	"encoding/base64"
	"io"
)

// A base64Reader skips blanks, and goes on after padding, as VTK may encode a header apart from its data.
type base64Reader struct {
	source  *bufio.Reader
	text    []byte
	decoded [3 << 10]byte
	pending []byte
}

func (b *base64Reader) Read(p []byte) (int, error) {
	if len(b.pending) == 0 {
		if err := b.fill(); err != nil {
			return 0, err
		}
	}
	n := copy(p, b.pending)
	b.pending = b.pending[n:]
	return n, nil
}

// fill decodes as far as the next padding.
func (b *base64Reader) fill() error {
	for b.text = b.text[:0]; len(b.text) < base64.StdEncoding.EncodedLen(len(b.decoded)); {
		c, err := b.source.ReadByte()
		if err != nil {
			break
		} else if c <= ' ' {
			continue
		}
		if b.text = append(b.text, c); c == '=' && len(b.text)%4 == 0 {
			break
		}
	}
	n, err := base64.StdEncoding.Decode(b.decoded[:], b.text)
	if b.pending = b.decoded[:n]; err == nil && n == 0 {
		return io.EOF
	}
	return err
}
