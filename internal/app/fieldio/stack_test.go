package fieldio

import (
	"archive/zip"
	"bytes"
	"image/color"
	"maps"
	"os"
	"path/filepath"
	"slices"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

type files = map[string][]byte

func zipOf(folder string, members files) []byte {
	var b bytes.Buffer
	archive := zip.NewWriter(&b)
	for _, name := range slices.Sorted(maps.Keys(members)) {
		w, _ := archive.Create(folder + name)
		_, _ = w.Write(members[name])
	}
	_ = archive.Close()
	return b.Bytes()
}

// bothWays stores files in a folder and in a zip.
func bothWays(t *testing.T, members files) []string {
	t.Helper()
	folder := t.TempDir()
	for name, content := range members {
		require.NoError(t, os.WriteFile(filepath.Join(folder, name), content, 0o600))
	}
	return []string{folder, storeBytes(t, "scan.zip", zipOf("", members))}
}

func dot(v byte) []byte { return buildTIFF(false, greyPage(1, 1, 8, nil, string([]byte{v}))) }

func npyDot(v byte) []byte { return npyFile("'|u1'", "False", "(1, 1, 1)", []byte{v}) }

func TestSlicesAreStackedInOrder(t *testing.T) {
	junk, partOfThree := []byte("junk"), func(v string) []byte {
		return buildTIFF(false, greyPage(1, 1, 8, tags{tagDescription: ascii(omeOf(`SizeZ="3">`))}, v))
	}
	for name, c := range map[string]struct {
		members         files
		choice, warning string
	}{
		"strays":      {members: files{"s9.tif": dot(1), "s10.TIFF": dot(2), "S11.tif": dot(3), "._s9.tif": junk, "Thumbs.db": junk, "log1.txt": junk, "preview.png": junk}},
		"two numbers": {members: files{"run7_0_8bit.tif.gz": gzipBytes(dot(1)), "run7_1_8bit.tif.gz": gzipBytes(dot(2)), "run7_2_8bit.tif.gz": gzipBytes(dot(3))}},
		"a gap":       {members: files{"1.tif": dot(1), "2.tif": dot(2), "4.tif": dot(3)}, warning: "3 is missing between 2.tif and 4.tif"},
		"a copy":      {members: files{"1.tif": dot(1), "2.tif": dot(2), "3.tif": dot(3), "3 copy.tif": dot(9)}, warning: "left out: 3 copy.tif"},
		"no number":   {members: files{"s.tif": dot(9), "s (2).tif": dot(1), "s (3).tif": dot(2), "s (4).tif": dot(3)}, warning: "left out: s.tif"},
		"hyphens":     {members: files{"s-1.tif": dot(1), "s-2.tif": dot(2), "s-3.tif": dot(3)}},
		"a choice":    {members: files{"a1.tif": dot(1), "a2.tif": dot(2), "a3.tif": dot(3), "b1.tif": junk, "b2.tif": junk}, choice: ":a"},
		"arrays":      {members: files{"z0.npy": npyDot(1), "z1.npy": npyDot(2), "z2.npy": npyDot(3)}},
		"OME":         {members: files{"z0.ome.tif": partOfThree("\x01"), "z1.ome.tif": partOfThree("\x02"), "z2.ome.tif": partOfThree("\x03")}},
		"one stack":   {members: files{"a.tif": buildTIFF(false, greyPage(1, 1, 8, nil, "\x01"), greyPage(1, 1, 8, nil, "\x02"), greyPage(1, 1, 8, nil, "\x03")), "README.txt": junk}},
		"one file":    {members: files{"k.out": []byte("# shape: 3x1x1\n1\n2\n3\n")}},
		"optimised":   {members: files{"1.png": indexedPNG(t, color.Palette{color.Gray{Y: 1}}, 0), "2.png": buildPNG(1, 1, 8, 0, "", "\x00\x02"), "3.png": buildPNG(1, 1, 8, 0, "", "\x00\x03")}},
	} {
		for _, path := range bothWays(t, c.members) {
			got, warnings, err := readWarned(path+c.choice, ReadSettings{})
			require.NoError(t, err, name)
			assert.Equal(t, fieldOf([]int{3, 1, 1}, 1, 2, 3), got, name)
			assert.Contains(t, warnings, c.warning, name)
			assert.Equal(t, c.warning == "", warnings == "", name)
		}
	}
}

func TestLabelsAreThoseOfTheWholeStack(t *testing.T) {
	colours := color.Palette{color.RGBA{R: 255, A: 255}, color.White}
	got, err := Read(storeBytes(t, "a.zip", zipOf("scan/", files{"1.png": indexedPNG(t, colours, 0, 1), "2.png": indexedPNG(t, colours, 1, 1)})), ReadSettings{})
	require.NoError(t, err)
	assert.Equal(t, []float64{0, 1, 1, 1}, got.Values)
}

func TestRawSlices(t *testing.T) {
	for _, path := range bothWays(t, files{"1.raw": {1, 2}, "2.raw": {3, 4}}) {
		got, err := Read(path, ReadSettings{Shape: []int{2, 1, 2}, DType: "uint8"})
		require.NoError(t, err)
		assert.Equal(t, Field{Shape: []int{2, 1, 2}, Values: []float64{1, 2, 3, 4}, Raw: true}, got)
	}
}

func TestFaultySeriesNameTheCause(t *testing.T) {
	for cause, members := range map[string]files{
		`"z_-1.tif" could be negative`:                      {"z_-2.tif": dot(1), "z_-1.tif": dot(2)},
		`"z-1.tif" could be negative`:                       {"z-1.tif": dot(1), "z0.tif": dot(2), "z1.tif": dot(3)},
		`"y-1.tif" could be negative`:                       {"y-2.tif": dot(1), "y-1.tif": dot(2), "y0.tif": dot(3)},
		"s2.tif: wrong shape: it is 1x2, but s1.tif is 1x1": {"s1.tif": dot(1), "s2.tif": buildTIFF(false, greyPage(1, 2, 8, nil, "ab"))},
		"have 16 bits":                                      {"s1.tif": dot(1), "s2.tif": buildTIFF(false, greyPage(1, 1, 16, nil, "ab"))},
		"opposite meanings":                                 {"s1.tif": dot(1), "s2.tif": buildTIFF(false, greyPage(1, 1, 8, tags{tagPhotometric: {0}}, "a"))},
		"s2.tif: ":                                          {"s1.tif": dot(1), "s2.tif": dot(1)[:20]},
		"both have the number 1":                            {"s1.tif": dot(1), "s01.tif": dot(1)},
		"not of one series":                                 {"z1_c1.tif": dot(1), "z1_c2.tif": dot(1), "z2_c1.tif": dot(1), "z2_c2.tif": dot(1)},
		"more than one series":                              {"a1.tif": dot(1), "a2.tif": dot(1), "b1.tif": dot(1), "b2.tif": dot(1)},
		"could be fractions":                                {"z0.25.tif": dot(1), "z0.5.tif": dot(1)},
		"no slices":                                         {"a.doc": dot(1), "b.doc": dot(1)},
		"limit of 2":                                        {"1.tif": dot(1), "2.tif": dot(1), "3.tif": dot(1)},
	} {
		s := ReadSettings{}
		if cause == "limit of 2" {
			s.MaxCells = 2
		}
		for _, path := range bothWays(t, members) {
			_, err := Read(path, s)
			assert.ErrorContains(t, err, cause)
		}
	}
	_, err := Read(storeBytes(t, "a.npz", npzFile(zip.Store, "arr_0", "arr_1")), ReadSettings{})
	assert.ErrorContains(t, err, "choose one", "the arrays of a .npz file are no slices")
}

func FuzzZipOfSlices(f *testing.F) {
	f.Add("s1.tif", dot(1), "s2.tif", dot(2))
	f.Add("a/1.npy", npyDot(1), "a/3.npy", npyDot(2))
	f.Add("1.txt", []byte("1 2"), "2.txt", []byte("3 4"))
	f.Fuzz(func(t *testing.T, first string, a []byte, second string, b []byte) {
		if max(len(first), len(second)) < 1<<10 {
			requireFieldOrCause(t, readNamed("a.zip"), zipOf("", files{first: a, second: b}))
		}
	})
}
