// Package tiffaxes finds what the description in a TIFF file declares of its pages.
// TIFF itself knows only a list of them, so ImageJ, OME and tifffile each have their own way.
package tiffaxes

import (
	"encoding/json"
	"fmt"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"github.com/matprobe/matprobe/internal/core"
)

// A Page is the size of the first page, and the count of pages in the file.
type Page struct{ Height, Width, Samples, Count int }

// A Stack is a declared list of slices. Its zero value declares nothing.
type Stack struct {
	// By names the convention.
	By     string
	Slices int
	// Contiguous says that the convention lets all slices follow the first, with no pages of their own.
	Contiguous bool
	// Channels says that the slices are called channels, which tifffile also does with an axis that it knows nothing of.
	Channels bool
}

// Parse returns the stack in a description. It refuses more axes than one across the pages.
func Parse(description string, p Page) (Stack, error) {
	switch text := strings.Trim(description, "\x00 \r\n\ufeff"); {
	case strings.HasPrefix(text, "ImageJ="), strings.HasPrefix(text, "SCIFIO="):
		return imageJ(text)
	case strings.HasPrefix(text, "<") && omeRoot.MatchString(text):
		return ome(text, p)
	case strings.HasPrefix(text, "{"), strings.HasPrefix(text, "shape=("):
		return shaped(text, p)
	}
	return Stack{}, nil
}

var imageJCount = regexp.MustCompile(`\n(images|channels|slices|frames)= *(\d+)`)

func imageJ(text string) (Stack, error) {
	counts := map[string]int{}
	for _, m := range imageJCount.FindAllStringSubmatch(text, -1) {
		counts[m[1]], _ = strconv.Atoi(m[2]) // One that is too large becomes the largest.
	}
	s, err := stackOf("ImageJ", counts["slices"], counts["channels"], counts["frames"], strings.Contains(text, "\nmode=composite"))
	s.Slices, s.Contiguous = max(s.Slices, counts["images"]), true
	return s, err
}

// stackOf refuses two axes together, and channels that are surely such.
func stackOf(by string, depth, channels, times int, coloured bool) (Stack, error) {
	depth, channels, times = max(depth, 1), max(channels, 1), max(times, 1)
	if len(longAxes([]int{depth, channels, times})) > 1 || channels > 1 && coloured {
		return Stack{}, invalid("%s declares a hyperstack, with slices x channels x times = %dx%dx%d, whose pages are not the slices of one volume; save one channel at one time", by, depth, channels, times)
	}
	return Stack{By: by, Slices: depth * channels * times, Channels: channels > 1}, nil
}

// shaped reads tifffile's record of the array that it was given.
func shaped(text string, p Page) (Stack, error) {
	if old, found := strings.CutPrefix(text, "shape="); found {
		text = `{"shape":` + strings.NewReplacer("(", "[", ",)", "]", ")", "]").Replace(old) + "}"
	}
	var record struct {
		Shape     []int
		Axes      string
		Truncated bool
	}
	_ = json.Unmarshal([]byte(text), &record) // Another program's JSON leaves no shape.
	shape := longAxes(record.Shape)
	for _, page := range [][]int{{p.Height, p.Width, p.Samples}, {p.Samples, p.Height, p.Width}} {
		page = longAxes(page)
		across := len(shape) - len(page)
		switch {
		case across < 0 || !slices.Equal(shape[across:], page):
		case across > 1:
			return Stack{}, invalid("tifffile declares the shape %s, with more than three axes; save one volume", core.Shape(record.Shape))
		case record.Truncated && p.Count > 1:
			return Stack{}, invalid("tifffile declares several stacks, each with one page for all its slices; save one volume")
		case across == 1:
			axis := slices.Index(record.Shape, shape[0])
			return Stack{"tifffile", shape[0], true, axis < len(record.Axes) && record.Axes[axis] == 'C'}, nil
		default:
			return Stack{}, nil
		}
	}
	// The pages have another size. An editor keeps the description of what it crops, so only the count can tell.
	if p.Samples == 1 && len(shape) > 3 && product(shape[:len(shape)-2]) == float64(p.Count) {
		return Stack{}, invalid("tifffile declares the shape %s, with more than three axes; save one volume", core.Shape(record.Shape))
	}
	return Stack{}, nil
}

func product(sizes []int) float64 {
	total := 1.0
	for _, n := range sizes {
		total *= float64(n)
	}
	return total
}

func longAxes(shape []int) []int {
	return slices.DeleteFunc(slices.Clone(shape), func(n int) bool { return n <= 1 })
}

func invalid(format string, args ...any) error {
	return fmt.Errorf("%w: %s", core.ErrInvalid, fmt.Sprintf(format, args...))
}
