package fieldio

import (
	"fmt"
	"os"
	"path/filepath"
	"slices"

	"github.com/matprobe/matprobe/internal/app/fieldio/series"
)

func kindOfSlice(name string) series.Kind {
	switch extensionOf(name) {
	case ".tif", ".tiff", ".png", ".npy", ".vti":
		return series.Array
	case ".csv", ".tsv", ".tab", ".txt", ".dat", ".asc", ".raw", ".bin", ".grdecl", ".inc", ".gslib", ".mtx":
		return series.Headerless
	}
	return series.Stray
}

// filesIn lists a folder, but not the folders in it.
func filesIn(folder string) (names []string, err error) {
	entries, err := os.ReadDir(folder)
	for _, e := range entries {
		if !e.IsDir() {
			names = append(names, e.Name())
		}
	}
	return names, err
}

func readFolder(folder string, s ReadSettings) (Field, error) {
	names, err := filesIn(folder)
	if err != nil {
		return Field{}, err
	}
	found, err := series.Choose(names, s.member, kindOfSlice)
	if err != nil {
		return Field{}, fmt.Errorf("a directory: %w", err)
	}
	return readSeries(found, s, func(name string) (*input, error) { return openInput(filepath.Join(folder, name)) })
}

// FilesOf returns the files that [Read] opens for a path: the one of [FileOf], or the slices in a folder.
func FilesOf(path string) []string {
	file, member := splitMember(path)
	if info, err := os.Stat(file); err != nil || !info.IsDir() {
		return []string{file}
	}
	names, _ := filesIn(file) // A folder that cannot be read ends the run before anything is written.
	found, _ := series.Choose(names, member, kindOfSlice)
	for i, name := range found.Names {
		found.Names[i] = filepath.Join(file, name)
	}
	return found.Names
}

// WouldBeSlice reports whether a new file with this name in the folder of a path would join its slices.
func WouldBeSlice(path, name string) bool {
	folder, member := splitMember(path)
	names, _ := filesIn(folder)
	found, _ := series.Choose(append(names, name), member, kindOfSlice)
	return slices.Contains(found.Names, name)
}
