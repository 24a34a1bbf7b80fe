package fieldio

import (
	"archive/zip"
	"errors"
	"fmt"
	"io"
	"os"
	"slices"
	"strconv"
	"strings"
)

// A .npz file is a zip archive of .npy files.
const zipMagic, emptyZipMagic = "PK\x03\x04", "PK\x05\x06"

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
		if info, err := os.Stat(path[:i]); err == nil && !info.IsDir() {
			return path[:i], path[i+1:]
		}
	}
	return path, ""
}

func readNPZ(r io.Reader, size int64, s ReadSettings) (Field, error) {
	file, err := randomAccess(r, size, s.MaxCells)
	if err != nil {
		return Field{}, err
	}
	archive, err := zip.NewReader(file, size)
	if err != nil && !errors.Is(err, zip.ErrInsecurePath) {
		return Field{}, invalid("not a .npz file, or one that is cut short: %v", err)
	}
	member, err := chooseMember(archive.File, s.member)
	if err != nil {
		return Field{}, err
	}
	field, err := readMember(member, size, s)
	if err != nil {
		return Field{}, fmt.Errorf("array %.60q: %w", arrayName(member.Name), err)
	}
	return field, nil
}

func arrayName(member string) string { return strings.TrimSuffix(member, ".npy") }

func chooseMember(members []*zip.File, name string) (*zip.File, error) {
	arrays := slices.DeleteFunc(members, func(f *zip.File) bool { return arrayName(f.Name) == f.Name })
	var names []string
	for _, f := range arrays {
		if name == arrayName(f.Name) || name == f.Name || name == "" && len(arrays) == 1 {
			return f, nil
		}
		names = append(names, strconv.Quote(arrayName(f.Name)))
	}
	switch {
	case len(arrays) == 0:
		return nil, invalid("the archive holds no .npy arrays")
	case name == "":
		return nil, invalid("the archive holds %d arrays: %s; choose one as FILE:NAME", len(arrays), listOf(names))
	}
	return nil, invalid("the archive has no array %q; it holds %s", name, listOf(names))
}

func readMember(member *zip.File, archiveSize int64, s ReadSettings) (Field, error) {
	ratio := uint64(maxDeflateRatio)
	if member.Method == zip.Store {
		ratio = 1
	}
	if member.CompressedSize64 > uint64(archiveSize) || member.UncompressedSize64/ratio > member.CompressedSize64 {
		return Field{}, invalid("it claims %d bytes, more than a file of %d can hold", member.UncompressedSize64, archiveSize)
	}
	stream, err := member.Open()
	if err != nil {
		return Field{}, damaged(err)
	}
	defer stream.Close()
	field, err := readNPY(stream, int64(member.UncompressedSize64), s)
	if err != nil {
		return Field{}, err
	}
	if _, err := io.CopyN(io.Discard, stream, 1); !errors.Is(err, io.EOF) { // the checksum is verified at the end
		return Field{}, damaged(err)
	}
	return field, nil
}
