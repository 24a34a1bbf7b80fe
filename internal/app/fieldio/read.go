package fieldio

import (
	"bytes"
	"cmp"
	"errors"
	"fmt"
	"os"
	"slices"
	"strings"

	"github.com/matprobe/matprobe/internal/app/fieldio/foreign"
	"github.com/matprobe/matprobe/internal/app/fieldio/textscan"
	"github.com/matprobe/matprobe/internal/app/memory"
	"github.com/matprobe/matprobe/internal/core"
)

// Read returns the field in a file, which may be compressed, or in a folder of slices.
// "file:name" chooses one array of several. Every error names the file.
func Read(path string, s ReadSettings) (Field, error) {
	s.MaxCells = cmp.Or(s.MaxCells, DefaultMaxCells)
	file, member := splitMember(path)
	s.member = member
	field, err := guarded(path, func() (Field, error) {
		if info, err := os.Stat(file); err == nil && info.IsDir() {
			return readFolder(file, s)
		}
		in, err := openInput(file)
		if err != nil {
			return Field{}, err
		}
		defer in.Close()
		return in.readField(s)
	})
	if s.Peers != nil {
		return s.join(path, field, err)
	}
	return field, err
}

// guarded names the file in an error, and makes an error of a panic, which damaged data can cause in a decoder.
func guarded[T any](path string, read func() (T, error)) (result T, err error) {
	defer func() {
		switch cause := recover().(type) {
		case nil:
		case *memory.Shortage:
			err = cause
		default:
			err = damaged(fmt.Errorf("the decoder failed: %v", cause))
		}
		if err = fileError(path, err); err != nil {
			result = *new(T)
		}
	}()
	return read()
}

// readField goes by the first bytes, then by the name, and takes what is left for text or raw data.
func (in *input) readField(s ReadSettings) (Field, error) {
	if f, found := formatOfContent(in.head); found {
		return in.readAs(f, s)
	}
	named, _ := formatByName(in.name, formats)
	isRaw, isText := named.names(".raw"), named.names(".txt") || named.names(".csv")
	other := foreign.ByContent(in.head)
	switch {
	case named.names(".mtx") && other == nil:
		return in.readAs(named, s)
	case isRaw && s.DType != "" && len(s.Shape) == 0:
		return in.readRaw(s)
	case isRaw && s.DType != "":
		if field, err := in.readRaw(s); err == nil {
			return field, nil
		}
	}
	// Text comes first: any bytes of the right length pass for raw data, but raw data hardly ever spell the right count of numbers.
	textErr := error(other)
	if other == nil || isText && len(s.Shape) > 0 {
		var field Field
		if field, textErr = in.readText(s); textErr == nil && (!isRaw || len(field.Values) > 1) {
			return field, nil
		}
	}
	var rawErr error
	if isRaw || s.DType != "" && (named.extensions == nil || extensionOf(in.name) == textOrRawExtension && !startsWithNumbers(in.head)) {
		var field Field
		if field, rawErr = in.readRaw(s); rawErr == nil {
			return field, nil
		}
	}
	return Field{}, in.explain(named, textErr, rawErr)
}

// explain picks the likeliest cause for a file that is neither text nor raw data.
func (in *input) explain(named format, textErr, rawErr error) error {
	binary := errors.Is(textErr, textscan.ErrBinary) || !looksLikeText(in.head)
	if err := in.foreignError(binary); err != nil {
		return err
	}
	_, short := errors.AsType[*memory.Shortage](textErr)
	switch {
	case short, errors.Is(textErr, errPacking):
		return textErr
	case rawErr != nil && (binary || textErr == nil):
		return rawErr
	case rawErr != nil:
		return fmt.Errorf("%w; nor is it text: %w", rawErr, textErr)
	case named.magic != nil && (binary || !startsWithNumbers(in.head)): // Its own reader says what is missing.
		_, err := named.read(bytes.NewReader(in.head), int64(len(in.head)), ReadSettings{MaxCells: 1})
		return cmp.Or(err, textErr)
	case binary && named.extensions == nil:
		return invalid("unknown file format: it is not text, NumPy, PNG, TIFF, VTK or zip; for raw data give --shape and --dtype")
	case binary:
		return fmt.Errorf("%w; for raw data give --shape and --dtype", textErr)
	}
	return textErr
}

// foreignError names a format that is not read. An extension is believed only of content that is not text.
func (in *input) foreignError(binary bool) error {
	f := foreign.ByContent(in.head)
	if f == nil && binary {
		f = foreign.ByExtension(extensionOf(in.name))
	}
	if f == nil {
		return nil
	}
	return fmt.Errorf("%w: %w", core.ErrInvalid, f)
}

// looksLikeText finds no control characters but those of text, and the zero bytes of UTF-16.
func looksLikeText(head []byte) bool {
	return !slices.ContainsFunc(head, func(c byte) bool { return 0 < c && c < '\t' }) && !bytes.Contains(head, make([]byte, 8))
}

func (in *input) readAs(f format, s ReadSettings) (Field, error) {
	if s.member != "" && !f.hasMembers {
		return Field{}, errNoMembers
	}
	open := in.measured
	if f.names(".mtx") {
		open = in.streamed
	}
	r, size, err := open(s.MaxCells)
	if err != nil {
		return Field{}, err
	}
	s.zipped = extensionOf(in.name) == ".zip"
	return f.read(r, size, s)
}

var errNoMembers = invalid("only a .npz, .vti, GRDECL or GSLIB file, a zip or a folder has named parts")

// FileOf returns the file that [Read] opens for a path: "a.npz" for "a.npz:name".
func FileOf(path string) string {
	file, _ := splitMember(path)
	return file
}

// splitMember splits "file:name", unless a file has that very name.
func splitMember(path string) (file, member string) {
	if _, err := os.Stat(path); err == nil {
		return path, ""
	}
	for i := strings.LastIndexByte(path, ':'); i > 0; i = strings.LastIndexByte(path[:i], ':') {
		if _, err := os.Stat(path[:i]); err == nil {
			return path[:i], path[i+1:]
		}
	}
	return path, ""
}
