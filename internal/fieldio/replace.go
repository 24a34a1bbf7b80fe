package fieldio

import (
	"crypto/rand"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path/filepath"

	"github.com/matprobe/matprobe/internal/check"
)

// replace writes a draft beside the file and then renames it, so that an error
// or an interruption never damages an earlier result.
func replace(path string, write func(io.Writer) error) error {
	draft, target, err := createDraft(path)
	if err != nil {
		return err
	}
	err = errors.Join(write(draft), draft.Sync(), draft.Close())
	if err == nil {
		err = os.Rename(draft.Name(), target)
	}
	if err != nil {
		discard(draft)
	}
	return fileError(path, err)
}

// createDraft opens a new file that can be renamed to target, which is the path
// with its links followed. It has the permissions of the file it will replace.
func createDraft(path string) (draft *os.File, target string, err error) {
	target, mode := path, fs.FileMode(0o666)
	if info, err := os.Stat(path); err == nil {
		if !info.Mode().IsRegular() {
			return nil, "", notRegular(path)
		}
		if mode = info.Mode().Perm(); mode&0o222 == 0 {
			return nil, "", fileError(path, fs.ErrPermission)
		}
		if target, err = filepath.EvalSymlinks(path); err != nil {
			return nil, "", fileError(path, err)
		}
	} else if !errors.Is(err, fs.ErrNotExist) {
		return nil, "", fileError(path, err)
	}
	name := filepath.Join(filepath.Dir(target), ".matprobe-"+rand.Text())
	draft, err = os.OpenFile(name, os.O_WRONLY|os.O_CREATE|os.O_EXCL, mode)
	return draft, target, fileError(path, err)
}

func discard(draft *os.File) {
	_ = draft.Close()
	_ = os.Remove(draft.Name())
}

// fileError puts the user's name for a file before an error, in place of the
// system call and the name that package os reports.
func fileError(path string, err error) error {
	if err == nil {
		return nil
	}
	if system, ok := errors.AsType[*fs.PathError](err); ok {
		err = system.Err
	}
	return fmt.Errorf("%s: %w", path, err)
}

func notRegular(path string) error {
	return fmt.Errorf("%s: %w: not a regular file", path, check.ErrInvalid)
}
