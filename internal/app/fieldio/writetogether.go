package fieldio

import (
	"cmp"
	"fmt"
	"io"
	"os"

	"github.com/matprobe/matprobe/internal/kernel/peers"
)

// writtenInParts reports whether each process writes its own cells. Other files pass through rank 0.
func writtenInParts(path string) bool { return extensionOf(path) == ".npy" && !isGzipped(path) }

// writeTogether is [Write] for a field that processes share.
func writeTogether(path string, f Field, write func(io.Writer, Field) error) error {
	g := f.Layout.Peers
	return withSharedDraft(path, g, func(draft *os.File, target string) (err error) {
		switch {
		case writtenInParts(path):
			err = cmp.Or(writeNPYPart(draft, f), seal(draft))
		case g.Rank() == 0:
			err = cmp.Or(encode(draft, isGzipped(path), func(w io.Writer) error { return write(w, f) }), seal(draft))
			f.dismiss()
		default:
			f.serve()
		}
		if err := g.Agree(fileError(path, err)); err != nil {
			return err
		}
		if g.Rank() == 0 {
			err = os.Rename(draft.Name(), target)
		}
		return g.Agree(fileError(path, err))
	})
}

// withSharedDraft is [withDraft] for some processes. Those that have nothing to write get no file, and only
// rank 0 gets the target. Each removes the draft on a signal, as rank 0 may be the one that was killed.
// The errors of use must be agreed on, and name the file.
func withSharedDraft(path string, g *peers.Group, use func(draft *os.File, target string) error) (err error) {
	meet := func(draft *os.File, target string, failure error) error {
		if err := g.Agree(failure); err != nil {
			return err
		}
		if g.Rank() == 0 {
			g.First(draft.Name())
		} else {
			signals := catchSignals()
			name := g.First("")
			defer cleanUpOnce(signals, func() { _ = os.Remove(name) })()
			if writtenInParts(path) {
				if draft, failure = os.OpenFile(name, os.O_WRONLY, 0); failure == nil {
					defer draft.Close()
				}
			}
		}
		if failure != nil {
			failure = fmt.Errorf("%w; the ranks write one file, so each must see the folder that rank 0 does", fileError(path, failure))
		}
		if err := g.Agree(failure); err != nil {
			return err
		}
		return use(draft, target)
	}
	if g.Rank() > 0 {
		return meet(nil, "", nil)
	}
	if failure := withDraft(path, func(draft *os.File, target string) error {
		err = meet(draft, target, nil)
		return nil
	}); failure != nil {
		return meet(nil, "", failure)
	}
	return err
}
