package fieldio

import (
	"bufio"
	"cmp"
	"compress/gzip"
	"crypto/rand"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"os/signal"
	"path/filepath"
	"strings"
	"syscall"
)

// WriteFile stores what write produces, gzipped if the name ends in .gz. The
// stream is buffered. It goes to a draft that is then renamed, so that an error
// or an interruption never damages an earlier result. Links are followed, and a
// file keeps its permissions. Pipes and devices cannot be replaced, and are refused.
func WriteFile(path string, write func(io.Writer) error) error {
	return withDraft(path, func(draft *os.File, target string) error {
		if err := encode(draft, isGzipped(path), write); err != nil {
			return err
		}
		if err := seal(draft); err != nil {
			return err
		}
		return os.Rename(draft.Name(), target)
	})
}

// CheckWritableFile reports, before any work is spent, a path that [WriteFile] would refuse.
func CheckWritableFile(path string) error {
	return withDraft(path, func(*os.File, string) error { return nil })
}

func isGzipped(path string) bool { return strings.EqualFold(filepath.Ext(path), gzipExtension) }

// seal closes a draft once its content is on the disk.
func seal(draft *os.File) error { return cmp.Or(draft.Sync(), draft.Close()) }

func encode(w io.Writer, gzipped bool, write func(io.Writer) error) error {
	buffered := bufio.NewWriterSize(w, 8*chunk)
	if !gzipped {
		return cmp.Or(write(buffered), buffered.Flush())
	}
	packed := gzip.NewWriter(buffered)
	return cmp.Or(encode(packed, false, write), packed.Close(), buffered.Flush())
}

// withDraft lends a new file that can be renamed to target, which is the path
// with its links followed. Unless it is renamed, the draft is gone afterwards.
func withDraft(path string, use func(draft *os.File, target string) error) error {
	mode, exists, err := modeToKeep(path)
	if err != nil {
		return fileError(path, err)
	}
	target, err := followLinks(path)
	if err != nil {
		return fileError(path, err)
	}
	signals := catchSignals()
	draft, err := os.OpenFile(filepath.Join(filepath.Dir(target), ".matprobe-"+rand.Text()), os.O_WRONLY|os.O_CREATE|os.O_EXCL, mode)
	if err != nil {
		cleanUpOnce(signals, func() {})()
		return fileError(path, err)
	}
	defer cleanUpOnce(signals, func() {
		_ = draft.Close()
		_ = os.Remove(draft.Name())
	})()
	if exists {
		_ = draft.Chmod(mode) // undoes the umask, where the file system has permissions
	}
	return fileError(path, use(draft, target))
}

// modeToKeep returns the permissions for a file, and refuses one that may not be replaced.
func modeToKeep(path string) (mode fs.FileMode, exists bool, err error) {
	info, err := os.Stat(path)
	switch {
	case path == "":
		return 0, false, invalid("the file has no name")
	case errors.Is(err, fs.ErrNotExist):
		return 0o666, false, nil
	case err != nil:
		return 0, false, err
	case !info.Mode().IsRegular():
		return 0, true, invalid("not a regular file")
	case info.Mode()&0o222 == 0:
		return 0, true, fs.ErrPermission
	case isFile(os.Stdout, info) || isFile(os.Stderr, info):
		return 0, true, invalid("the report is being written to this file")
	}
	file, err := os.OpenFile(path, os.O_WRONLY, 0) // a rename alone would ignore the file's own permissions
	if err != nil {
		return 0, true, err
	}
	return info.Mode().Perm(), true, file.Close()
}

func isFile(open *os.File, info fs.FileInfo) bool {
	other, err := open.Stat()
	return err == nil && os.SameFile(info, other)
}

// followLinks is filepath.EvalSymlinks for a file that need not exist yet.
func followLinks(path string) (string, error) {
	const maxLinks = 255
	for range maxLinks {
		dir, name := filepath.Split(path)
		dir, err := filepath.EvalSymlinks(cmp.Or(dir, "."))
		if err != nil {
			return "", err
		}
		path = filepath.Join(dir, name)
		if info, err := os.Lstat(path); err != nil || info.Mode()&fs.ModeSymlink == 0 {
			return path, nil //nolint:nilerr // A file that is not there is no link.
		}
		if path, err = os.Readlink(path); err != nil {
			return "", err
		}
		if !filepath.IsAbs(path) {
			path = dir + string(filepath.Separator) + path // Join would cancel ".." against a link
		}
	}
	return "", invalid("too many links")
}

// catchSignals holds back the signals that would end the process.
func catchSignals() chan os.Signal {
	signals := make(chan os.Signal, 1)
	for _, s := range []os.Signal{os.Interrupt, syscall.SIGTERM, syscall.SIGHUP} {
		if !signal.Ignored(s) {
			signal.Notify(signals, s)
		}
	}
	return signals
}

// cleanUpOnce runs clean when finish is called or a signal is caught, whichever
// comes first. The signal is then sent again, to have its usual effect.
func cleanUpOnce(signals chan os.Signal, clean func()) (finish func()) {
	finished, cleaned := make(chan struct{}), make(chan struct{})
	go func() {
		defer close(cleaned)
		var caught os.Signal
		select {
		case caught = <-signals:
		case <-finished:
		}
		clean()
		signal.Stop(signals)
		if caught == nil && len(signals) > 0 {
			caught = <-signals
		}
		if self, err := os.FindProcess(os.Getpid()); err == nil && caught != nil {
			_ = self.Signal(caught)
		}
	}()
	return func() {
		close(finished)
		<-cleaned
	}
}

// fileError puts the user's name for a file before an error, in place of the
// system call and the name that package os reports.
func fileError(path string, err error) error {
	if err == nil {
		return nil
	}
	if system, ok := errors.AsType[*fs.PathError](err); ok {
		err = system.Err
	} else if rename, ok := errors.AsType[*os.LinkError](err); ok {
		err = rename.Err
	}
	return fmt.Errorf("%s: %w", path, err)
}
