package fieldio

import (
	"bytes"
	"fmt"
	"image"
	"image/color"
	"os"
	"path/filepath"
	"slices"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/matprobe/matprobe/internal/kernel/peers"
)

// sharings cut an array in the ways that the command does. Some leave a rank with nothing.
var sharings = map[string]func(g *peers.Group, shape []int, cells int) peers.Layout{
	"planes": func(g *peers.Group, shape []int, cells int) peers.Layout {
		return peers.Even(g, shape[0]).Scaled(cells/shape[0], 1)
	},
	"cells":         func(g *peers.Group, _ []int, cells int) peers.Layout { return peers.Even(g, cells) },
	"within planes": func(g *peers.Group, shape []int, cells int) peers.Layout { return peers.Even(g, cells/shape[0]) },
}

func eachSharing(t *testing.T, work func(g *peers.Group, s ReadSettings)) {
	t.Helper()
	for name, sharing := range sharings {
		for _, ranks := range []int{2, 3, 5} {
			require.NoError(t, peers.Simulate(ranks, func(g *peers.Group) error {
				work(g, ReadSettings{Peers: g, Share: func(shape []int, cells int) peers.Layout { return sharing(g, shape, cells) }})
				return nil
			}), "%s on %d ranks", name, ranks)
		}
	}
}

func ownValues(whole []float64, l peers.Layout) []float64 {
	own := []float64{}
	for vector := range slices.Chunk(whole, l.Total(0)) {
		own = append(own, vector[l.Offset():l.Starts[l.Peers.Rank()+1]]...)
	}
	return own
}

// readsAlike wants each rank to get its part of what one process does, or its error.
func readsAlike(t *testing.T, path string, shape []int, dtype string) (failure error) {
	t.Helper()
	var warnings []string
	want, failure := Read(path, ReadSettings{Shape: shape, DType: dtype, Warn: func(text string) { warnings = append(warnings, text) }})
	eachSharing(t, func(g *peers.Group, s ReadSettings) {
		var heard []string
		s.Shape, s.DType, s.Warn = shape, dtype, func(text string) { heard = append(heard, text) }
		got, err := Read(path, s)
		if failure != nil {
			assert.ErrorContains(t, err, failure.Error())
		} else if assert.NoError(t, err) {
			assert.Equal(t, Field{Shape: want.Shape, Values: ownValues(want.Values, got.Layout), Raw: want.Raw, Layout: got.Layout}, got, path)
			assert.True(t, g.Rank() > 0 || slices.Equal(warnings, heard), "%s warns of %q, not %q", path, heard, warnings)
		}
	})
	return failure
}

func counting(n int) []byte {
	data := make([]byte, n)
	for i := range data {
		data[i] = byte(i % 251)
	}
	return data
}

func TestRanksReadTheirPartsOfArrays(t *testing.T) {
	plain, raw := npyFile("'>i2'", "False", "(7, 3, 4)", counting(2*84)), counting(2*84)
	for name, content := range map[string][]byte{
		"a.npy": plain, "a.npy.gz": gzipBytes(plain), "a.npz": zipOf("", files{"a.npy": plain}),
		"fortran.npy": npyFile("'|u1'", "True", "(7, 30, 41)", counting(7*30*41)),
		"long.npy":    npyFile("'|u1'", "False", "(2, 9001)", counting(2*9001)),
		"a.csv":       []byte("1.5,2,3\n4,5,6\n"), "a.png": encodePNG(t, paletted(greys, 0, 1, 2, 1)),
	} {
		require.NoError(t, readsAlike(t, storeBytes(t, name, content), nil, ""))
	}
	for _, name := range []string{"a.raw", "a.img"} {
		require.NoError(t, readsAlike(t, storeBytes(t, name, raw), []int{7, 3, 4}, ">u2"))
		require.Error(t, readsAlike(t, storeBytes(t, name, raw[1:]), []int{7, 3, 4}, ">u2"))
	}
	require.Error(t, readsAlike(t, storeBytes(t, "short.npy", plain[:len(plain)-1]), nil, ""))
	require.Error(t, readsAlike(t, storeBytes(t, "ragged.csv", []byte("1.5,2\n3\n")), nil, ""))
}

func TestRanksReadTheirPartsOfTIFFs(t *testing.T) {
	for name, form := range tiffForms {
		require.NoError(t, readsAlike(t, storeBytes(t, "a.tif", form.file), nil, ""), name)
	}
	withPalette := func(reds []uint32, pixels string) testPage {
		return greyPage(2, 1, 2, tags{tagPhotometric: {photometricPalette}, tagColourMap: slices.Concat(reds, []uint32{9, 6, 3, 0, 9, 6, 3, 0})}, pixels)
	}
	grey, oneRed := []uint32{9, 6, 3, 0}, []uint32{9, 6, 3, 200}
	for name, pages := range map[string][]testPage{
		"inverted, which no rank sees alone": {withPalette(grey, "\x00\x40")},
		"labels, for a colour in one slab":   {withPalette(oneRed, "\x00\x40"), withPalette(oneRed, "\x40\x40"), withPalette(oneRed, "\x80\xc0")},
		"contiguous":                         {greyPage(1, 2, 8, tags{tagDescription: ascii("ImageJ=1\nimages=3\n"), tagStripByteCounts: {2}}, "abcdef")},
	} {
		require.NoError(t, readsAlike(t, storeBytes(t, "a.tif", buildTIFF(false, pages...)), nil, ""), name)
	}
	for cause, pages := range map[string][]testPage{
		"other colours":   {withPalette(grey, "\x00\x40"), withPalette(oneRed, "\x80\xc0")},
		"cell (1, 0, 1)":  {greyPage(1, 2, 8, tags{tagNoData: ascii("7")}, "\x01\x02"), greyPage(1, 2, 8, nil, "\x03\x07")},
		"row 1, column 1": {greyPage(2, 2, 8, tags{tagPhotometric: {photometricRGB}, tagSamplesPerPixel: {3}}, "aaabbbcccdde")},
	} {
		require.ErrorContains(t, readsAlike(t, storeBytes(t, "a.tif", buildTIFF(false, pages...)), nil, ""), cause)
	}
}

var greys = color.Palette{color.Gray{10}, color.Gray{20}, color.Gray{30}, color.RGBA{255, 0, 0, 255}}

func paletted(colours color.Palette, pixels ...byte) image.Image {
	return &image.Paletted{Pix: pixels, Stride: 2, Rect: image.Rect(0, 0, 2, len(pixels)/2), Palette: colours}
}

func TestRanksReadTheirSlices(t *testing.T) {
	grey, red := encodePNG(t, paletted(greys, 0, 1, 2, 1)), encodePNG(t, paletted(greys, 0, 1, 2, 3))
	plain := buildTIFF(false, greyPage(2, 2, 8, nil, "abcd"))
	for cause, series := range map[string][]files{
		"": {
			{"s1.png": grey, "s2.png": grey, "s4.png": grey}, {"s1.png": grey, "s2.png": grey, "s3.png": red},
			{"s1.png": plain, "s2.png": grey, "s3.png": plain}, {"s1.tif": plain}, {"s1.png": grey},
			{"s1.txt": []byte("1 2\n3 4\n"), "s2.txt": []byte("5 6\n7 8\n")},
		},
		"s3.png: invalid argument: it has a palette of labels": {{"s1.png": plain, "s2.png": grey, "s3.png": red}},
		"s3.tif: wrong shape": {{"s1.tif": plain, "s2.tif": plain, "s3.tif": dot(1)}},
	} {
		for _, members := range series {
			for _, path := range bothWays(t, members) {
				if err := readsAlike(t, path, nil, ""); cause == "" {
					require.NoError(t, err)
				} else {
					require.ErrorContains(t, err, cause)
				}
			}
		}
	}
}

func TestAFileThatDiffersOnOneRankFailsOnAll(t *testing.T) {
	good := npyFile("'|u1'", "False", "(6, 2)", counting(12))
	for cause, other := range map[string]string{
		"rank 0 has an array of 6x2, and another an array of 4x3": storeBytes(t, "a.npy", npyFile("'|u1'", "False", "(4, 3)", counting(12))),
		"11 bytes follow it": storeBytes(t, "a.npy", good[:len(good)-1]),
		"another format":     storeBytes(t, "a.csv", []byte("1.5,2\n")),
		"missing.npy":        "missing.npy",
	} {
		paths := []string{storeBytes(t, "a.npy", good), other}
		eachSharing(t, func(g *peers.Group, s ReadSettings) {
			_, err := Read(paths[(g.Rank()+1)/g.Size()], s)
			assert.ErrorContains(t, err, cause)
			assert.ErrorContains(t, err, fmt.Sprintf("(on rank %d)", g.Size()-1))
		})
	}
}

func TestRanksNameTheSameUnlistedPhase(t *testing.T) {
	whole := fieldOf([]int{5, 6}, ramp(30)...)
	slices.Reverse(whole.Values)
	phases := map[float64]float64{}
	for _, v := range whole.Values[:17] {
		phases[v] = 1
	}
	want := MapPhases(whole, phases)
	eachSharing(t, func(g *peers.Group, s ReadSettings) {
		f := Field{Shape: whole.Shape, Layout: s.Share(whole.Shape, 30)}
		f.Values = ownValues(whole.Values, f.Layout)
		if err := MapPhases(f, phases); f.Layout.Total(0) == 30 {
			assert.EqualError(t, err, want.Error())
		} else {
			assert.ErrorContains(t, err, "cell (2, 5) holds 12", g.Size())
		}
	})
}

func TestRanksWriteWhatOneProcessDoes(t *testing.T) {
	dir := t.TempDir()
	names := []string{"u.npy", "u.npy.gz", "u.csv", "u.mtx", "u.vti"}
	for _, whole := range []Field{fieldOf([]int{4, 3, 5}, ramp(60)...), fieldOf([]int{2*chunk + 5}, ramp(2*chunk+5)...)} {
		for _, name := range names {
			path := filepath.Join(dir, name)
			require.NoError(t, Write(path, whole))
			want, err := os.ReadFile(path)
			require.NoError(t, err)
			require.NoError(t, os.Remove(path))
			eachSharing(t, func(g *peers.Group, s ReadSettings) {
				f := Field{Shape: whole.Shape, Layout: s.Share(whole.Shape, len(whole.Values))}
				if len(whole.Shape) == 1 && (g.Size() > 2 || f.Layout.Total(0) == 1) {
					return // a long field is there for the pieces alone
				}
				f.Values = ownValues(whole.Values, f.Layout)
				assert.NoError(t, CheckWritable(path, g))
				assert.NoError(t, Write(path, f))
				got, _ := os.ReadFile(path)
				assert.True(t, bytes.Equal(want, got), name)
			})
		}
	}
	left, err := filesIn(dir)
	require.NoError(t, err)
	assert.ElementsMatch(t, names, left)
}

func TestAFailedSharedWriteLeavesTheOldFile(t *testing.T) {
	path := storeBytes(t, "u.vti", []byte("old"))
	eachSharing(t, func(g *peers.Group, s ReadSettings) {
		f := Field{Shape: []int{2, 2, 2, 2}}
		f.Layout = s.Share(f.Shape, 16)
		f.Values = ownValues(ramp(16), f.Layout)
		assert.ErrorContains(t, Write(path, f), "at most 3 axes")
		assert.ErrorIs(t, CheckWritable(filepath.Join(filepath.Dir(path), "missing", "u.npy"), g), os.ErrNotExist)
	})
	left, err := filesIn(filepath.Dir(path))
	require.NoError(t, err)
	assert.Equal(t, []string{"u.vti"}, left)
	old, _ := os.ReadFile(path)
	assert.Equal(t, "old", string(old))
}
