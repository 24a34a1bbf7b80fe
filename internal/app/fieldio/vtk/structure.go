package vtk

import (
	"bufio"
	"bytes"
	"encoding/xml"
	"errors"
	"io"
	"strings"
)

const (
	maxTag   = 1 << 16
	maxDepth = 32
)

// Starts reports the first bytes of any of VTK's XML files.
func Starts(head []byte) bool {
	return bytes.HasPrefix(bytes.TrimLeft(head, "\ufeff \t\r\n"), []byte("<")) && bytes.Contains(head, []byte("<VTKFile"))
}

// A scanner goes from tag to tag. Package xml would hold the text between them, which is all the data, so it gets only the tags.
type scanner struct {
	*File
	source *bufio.Reader
	offset int64
	open   []string // the elements that have yet to end
	piece  extent
}

// Open reads the structure of a file.
func Open(content io.ReaderAt, size int64) (*File, error) {
	s := scanner{File: &File{content: io.NewSectionReader(content, 0, size), budget: 4*size + maxTag}}
	s.source = bufio.NewReaderSize(s.from(0), maxTag)
	for {
		text, err := s.skipText()
		if err != nil && s.word == 0 {
			return nil, invalid("not a .vti file: it has no VTKFile element")
		} else if err != nil {
			return nil, invalid("the file is cut short: it ends inside its XML")
		}
		if s.inArray() && s.pieces[len(s.pieces)-1].inline == 0 {
			s.pieces[len(s.pieces)-1].inline = text
		}
		if done, err := s.readTag(); err != nil || done {
			return s.File, err
		}
	}
}

func (f *File) from(offset int64) *io.SectionReader {
	f.budget += maxTag // for what buffers read ahead
	return io.NewSectionReader(budgeted{f}, offset, max(f.content.Size()-offset, 0))
}

// budgeted ends the reading of a file whose pieces share their data, which would take quadratic time.
type budgeted struct{ *File }

func (b budgeted) ReadAt(p []byte, offset int64) (int, error) {
	if b.budget < 0 {
		return 0, errors.New("the pieces overlap in the file")
	}
	n, err := b.content.ReadAt(p, offset)
	b.budget -= int64(n)
	return n, err
}

// inArray reports being directly inside an array of values on the grid.
func (s *scanner) inArray() bool {
	n := len(s.open)
	return n > 2 && s.open[n-1] == "DataArray" && s.open[n-3] == "Piece" && (s.open[n-2] == "CellData" || s.open[n-2] == "PointData")
}

// skipText moves past the next <, and returns where the text before it starts, or 0 if that is blank.
func (s *scanner) skipText() (start int64, err error) {
	for {
		text, err := s.source.ReadSlice('<')
		if start == 0 && len(bytes.Trim(text, " \t\r\n<")) > 0 {
			start = s.offset
		}
		if s.offset += int64(len(text)); !errors.Is(err, bufio.ErrBufferFull) {
			return start, err
		}
	}
}

// tagText returns a tag with its brackets. One may be hidden in a comment or in quotes.
func (s *scanner) tagText() ([]byte, error) {
	text, quote := []byte("<"), byte(0)
	for len(text) < maxTag {
		c, err := s.source.ReadByte()
		if err != nil {
			break
		}
		text, s.offset = append(text, c), s.offset+1
		switch {
		case bytes.HasPrefix(text, []byte("<!--")):
			if bytes.HasSuffix(text, []byte("-->")) {
				return text, nil
			}
		case quote == 0 && (c == '"' || c == '\''):
			quote = c
		case c == quote:
			quote = 0
		case quote == 0 && c == '>':
			return text, nil
		}
	}
	return nil, invalid("the file is cut short or damaged: the XML tag %.40q does not end", text)
}

func (s *scanner) readTag() (done bool, err error) {
	text, err := s.tagText()
	switch {
	case err != nil, text[1] == '?', text[1] == '!':
		return false, err
	case text[1] == '/' && len(s.open) > 0:
		s.open = s.open[:len(s.open)-1]
		return len(s.open) == 0 && s.word > 0, nil
	}
	decoder := xml.NewDecoder(bytes.NewReader(bytes.ToValidUTF8(text, []byte("?"))))
	decoder.Strict = false
	token, _ := decoder.RawToken()
	tag, ok := token.(xml.StartElement)
	if !ok || len(s.open) == maxDepth {
		return false, invalid("the XML is damaged at the tag %.40q", text)
	}
	attributes := map[string]string{}
	for _, a := range tag.Attr {
		attributes[a.Name.Local] = strings.TrimSpace(a.Value)
	}
	s.open = append(s.open, tag.Name.Local)
	done, err = s.take(tag.Name.Local, attributes)
	if bytes.HasSuffix(text, []byte("/>")) {
		s.open = s.open[:len(s.open)-1]
	}
	return done, err
}

// take notes what an element says. Appended data are the end of the XML.
func (s *scanner) take(element string, attributes map[string]string) (done bool, err error) {
	switch {
	case element == "VTKFile":
		if attributes["type"] != "ImageData" {
			return false, invalid("this VTK file holds %.40q, and only image data are read; resample it to an image in ParaView, and save one .vti file", attributes["type"])
		}
		s.BigEndian, s.compressor, s.word = attributes["byte_order"] == "BigEndian", attributes["compressor"], 4
		if attributes["header_type"] == "UInt64" {
			s.word = 8
		}
	case s.word == 0:
	case element == "ImageData":
		s.whole, err = parseExtent(attributes["WholeExtent"])
	case element == "Piece":
		s.piece, err = parseExtent(attributes["Extent"])
	case element == "AppendedData":
		blanks, err := s.source.ReadSlice('_')
		if err != nil || len(bytes.TrimSpace(blanks)) > 1 {
			return false, invalid("the appended data do not start with an underscore")
		}
		s.appended, s.base64 = s.offset+int64(len(blanks)), attributes["encoding"] != "raw"
		return true, nil
	}
	if s.inArray() {
		s.pieces = append(s.pieces, Piece{name: attributes["Name"], data: s.open[len(s.open)-2], attributes: attributes, extent: s.piece})
	}
	return false, err
}
