package fieldio

import (
	"archive/zip"
	"errors"
	"fmt"
	"io"
	"slices"
	"strings"

	"github.com/matprobe/matprobe/internal/app/fieldio/foreign"
	"github.com/matprobe/matprobe/internal/app/fieldio/series"
	"github.com/matprobe/matprobe/internal/app/fieldio/textscan"
	"github.com/matprobe/matprobe/internal/core"
)

const zipMagic, emptyZipMagic = "PK\x03\x04", "PK\x05\x06"

// An archive is a zip file: of slices, or of the .npy files of a .npz.
type archive struct {
	names []string
	files map[string]*zip.File
	size  int64
}

func openArchive(r io.Reader, size int64) (*archive, error) {
	content, err := randomAccess(r, size)
	if err != nil {
		return nil, err
	}
	list, err := zip.NewReader(content, size)
	if err != nil && !errors.Is(err, zip.ErrInsecurePath) {
		return nil, invalid("not a .npz or zip file, or one that is cut short: %v", err)
	}
	a := &archive{files: map[string]*zip.File{}, size: size}
	for _, f := range list.File {
		if name := strings.ReplaceAll(f.Name, `\`, "/"); !strings.HasSuffix(name, "/") && a.files[name] == nil {
			a.names, a.files[name] = append(a.names, name), f
		}
	}
	if a.files["xl/workbook.xml"] != nil || a.files["mimetype"] != nil && a.files["content.xml"] != nil {
		return nil, fmt.Errorf("%w: %w", core.ErrInvalid, foreign.Spreadsheet)
	}
	return a, nil
}

// arrays returns the names of the .npy files, without that extension.
func (a *archive) arrays() (names []string) {
	for _, name := range a.names {
		if array, found := strings.CutSuffix(name, ".npy"); found {
			names = append(names, array)
		}
	}
	return names
}

// readZip reads one array of a .npz file, or a series of slices. Only a file named .zip may have arrays as its slices.
func readZip(r io.Reader, size int64, s ReadSettings) (Field, error) {
	a, err := openArchive(r, size)
	if err != nil {
		return Field{}, err
	}
	arrays, name := a.arrays(), s.member
	found, seriesErr := series.Choose(a.names, name, kindOfSlice)
	isSeries := s.zipped && (len(arrays) != 1 || len(found.Names) > 1 || name != "") || len(arrays) == 0 && seriesErr == nil
	switch {
	case slices.Contains(arrays, name):
	case slices.Contains(arrays, strings.TrimSuffix(name, ".npy")):
		name = strings.TrimSuffix(name, ".npy")
	case isSeries && seriesErr == nil:
		return a.readSeries(found, s)
	case isSeries && len(arrays) == 0, isSeries && name == "":
		return Field{}, seriesErr
	case name == "" && len(arrays) == 1:
		name = arrays[0]
	case name == "" && a.isSparse():
		return Field{}, invalid("this is a sparse matrix from SciPy, which only --matrix takes")
	case len(arrays) == 0:
		return Field{}, invalid("the archive holds no .npy arrays")
	default:
		return Field{}, textscan.ChoiceError("the archive", "array", name, arrays)
	}
	return readMember(a, name+".npy", func(r io.Reader, size int64) (Field, error) { return readNPY(r, size, s) })
}

// readMember checks a member's size against that of the archive before it is read, and its checksum afterwards.
func readMember[T any](a *archive, name string, read func(r io.Reader, size int64) (T, error)) (result T, err error) {
	defer func() {
		if array, isArray := strings.CutSuffix(name, ".npy"); err != nil && isArray {
			err = fmt.Errorf("array %.60q: %w", array, err)
		}
	}()
	member, ratio := a.files[name], uint64(maxDeflateRatio)
	const encrypted = 1
	switch {
	case member == nil:
		return result, invalid("it is missing")
	case member.Flags&encrypted != 0:
		return result, invalid("it is encrypted; unpack the archive first")
	case member.Method == zip.Store:
		ratio = 1
	case member.Method != zip.Deflate:
		return result, invalid("zip's compression method %d is not supported; unpack the archive first", member.Method)
	}
	if member.CompressedSize64 > uint64(a.size) || member.UncompressedSize64/ratio > member.CompressedSize64 {
		return result, invalid("it claims %d bytes, more than a file of %d can hold", member.UncompressedSize64, a.size)
	}
	stream, err := member.Open()
	if err != nil {
		return result, damaged(err)
	}
	defer stream.Close()
	if result, err = read(stream, int64(member.UncompressedSize64)); err != nil {
		return result, err
	}
	if _, err := io.CopyN(io.Discard, stream, 1); !errors.Is(err, io.EOF) { // the checksum is verified at the end
		return result, damaged(err)
	}
	return result, nil
}

func (a *archive) readSeries(found series.Series, s ReadSettings) (Field, error) {
	var stored, unpacked float64
	for _, name := range found.Names {
		stored, unpacked = stored+float64(a.files[name].CompressedSize64), unpacked+float64(a.files[name].UncompressedSize64)
	}
	if stored > float64(a.size) {
		return Field{}, invalid("its files claim %.0f bytes, more than a file of %d can hold", stored, a.size)
	} else if unpacked > float64(unpackLimit(s.MaxCells, maxBinaryPerCell)) {
		return Field{}, invalid("it unpacks to %.0f bytes, too much for the limit of %d cells (--max-cells)", unpacked, s.MaxCells)
	}
	s.inArchive = true
	return readSeries(found, s, func(name string) (*input, error) {
		return readMember(a, name, func(r io.Reader, size int64) (*input, error) {
			content, err := randomAccess(r, size)
			if err != nil {
				return nil, err
			}
			return newInput(name, content, size)
		})
	})
}
