package main

import (
	"bytes"
	"cmp"
	"context"
	"image"
	"image/color"
	"image/draw"
	"image/png"
	"maps"
	"os"
	"path/filepath"
	"slices"

	"github.com/chromedp/chromedp"
)

// margin is less than the space between two cards, so that no neighbour shows.
const margin = 12

// area is a strip of the page, in pixels.
type area struct {
	Top    int `json:"top"`
	Bottom int `json:"bottom"`
}

// picture saves the strip of the page from one element to another. Both are CSS selectors.
func (b *browser) picture(name, first, last string) {
	b.step("save "+name, func(ctx context.Context) error {
		strip, err := chromedp.Run(ctx, inPage[area]("area", first, last))
		if err != nil {
			return err
		}
		const lossless = 100
		screenshot, err := chromedp.Run(ctx, chromedp.FullScreenshot(lossless))
		if err != nil {
			return err
		}
		page, err := png.Decode(bytes.NewReader(screenshot))
		if err != nil {
			return err
		}
		bounds := image.Rect(0, strip.Top-margin, windowWidth, strip.Bottom+margin).Intersect(page.Bounds())
		small := image.NewPaletted(bounds, commonestColours(page, bounds))
		draw.Draw(small, bounds, page, bounds.Min, draw.Src)
		var file bytes.Buffer
		if err := (&png.Encoder{CompressionLevel: png.BestCompression}).Encode(&file, small); err != nil {
			return err
		}
		return os.WriteFile(filepath.Join(b.pictures, name), file.Bytes(), 0o644)
	})
}

// commonestColours makes a palette. It is enough for the panel, which has only flat colours and the edges of letters.
func commonestColours(page image.Image, bounds image.Rectangle) (palette color.Palette) {
	counts := map[color.RGBA]int{}
	for y := bounds.Min.Y; y < bounds.Max.Y; y++ {
		for x := bounds.Min.X; x < bounds.Max.X; x++ {
			counts[color.RGBAModel.Convert(page.At(x, y)).(color.RGBA)]++
		}
	}
	colours := slices.SortedFunc(maps.Keys(counts), func(a, b color.RGBA) int {
		return cmp.Or(counts[b]-counts[a], cmp.Compare(a.R, b.R), cmp.Compare(a.G, b.G), cmp.Compare(a.B, b.B))
	})
	for _, colour := range colours {
		// Near shades of the text would otherwise crowd out the colours of small marks.
		if len(palette) < 32 || len(palette) < 256 && distance(colour, palette.Convert(colour).(color.RGBA)) > 8 {
			palette = append(palette, colour)
		}
	}
	return palette
}

func distance(a, b color.RGBA) uint8 {
	return max(max(a.R, b.R)-min(a.R, b.R), max(a.G, b.G)-min(a.G, b.G), max(a.B, b.B)-min(a.B, b.B))
}
