package testimage

import (
	"fmt"
	"image"
	_ "image/gif" // register the formats that Load reads
	_ "image/jpeg"
	_ "image/png"
	"io"
	"math"
	"math/rand/v2"
	"os"
	"slices"

	"golang.org/x/image/draw"

	"github.com/matprobe/matprobe/internal/core"
)

// maxPixels bounds the memory that a file can claim.
const maxPixels = 1 << 27

// Generate returns overlapping discs of many sizes. Like a photograph, this "dead
// leaves" model has sharp edges everywhere and a spectrum that falls as a power.
func Generate(size int) []float64 {
	const discs, smallest, largest = 2500, 0.012, 0.2
	rng, pixels, n := rand.New(rand.NewPCG(1, 1)), slices.Repeat([]float64{0.5}, size*size), float64(size)
	for range discs {
		// The density of the radius is proportional to r⁻³.
		radius := n / math.Sqrt(1/(largest*largest)+rng.Float64()/(smallest*smallest))
		y, x, grey := n*rng.Float64(), n*rng.Float64(), rng.Float64()
		for i := max(0, int(y-radius)); i < min(size, int(y+radius)+2); i++ {
			for j := max(0, int(x-radius)); j < min(size, int(x+radius)+2); j++ {
				cover := min(max(radius+0.5-math.Hypot(float64(i)-y, float64(j)-x), 0), 1)
				pixels[i*size+j] += cover * (grey - pixels[i*size+j])
			}
		}
	}
	return pixels
}

// Load returns the central square of a PNG, JPEG or GIF file, resampled.
func Load(path string, size int) ([]float64, error) {
	file, err := os.Open(path)
	if err != nil {
		return nil, err
	}
	defer file.Close()
	img, err := decode(file)
	if err != nil {
		return nil, fmt.Errorf("reading %s as PNG, JPEG or GIF: %w", path, err)
	}
	bounds := img.Bounds()
	side := min(bounds.Dx(), bounds.Dy())
	square := image.Rect(0, 0, side, side).Add(bounds.Min).Add(image.Pt(bounds.Dx()-side, bounds.Dy()-side).Div(2))
	grey := image.NewGray16(image.Rect(0, 0, size, size))
	draw.CatmullRom.Scale(grey, grey.Bounds(), img, square, draw.Src, nil)
	pixels := make([]float64, size*size)
	for i := range pixels {
		pixels[i] = float64(grey.Gray16At(i%size, i/size).Y) / math.MaxUint16
	}
	return pixels, nil
}

func decode(file io.ReadSeeker) (image.Image, error) {
	header, _, err := image.DecodeConfig(file)
	if err != nil {
		return nil, err
	}
	if header.Width < 1 || header.Height < 1 || header.Width > maxPixels/header.Height {
		return nil, fmt.Errorf("%w: it has %dx%d pixels, want 1 to %d in all", core.ErrInvalid, header.Width, header.Height, maxPixels)
	}
	if _, err := file.Seek(0, io.SeekStart); err != nil {
		return nil, err
	}
	img, _, err := image.Decode(file)
	return img, err
}
