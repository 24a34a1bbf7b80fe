//go:build unix

package fieldio

import (
	"io"
	"os"
	"os/exec"
	"path/filepath"
	"syscall"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"golang.org/x/sys/unix"
)

func TestWritingKeepsLinksAndPermissions(t *testing.T) {
	dir := t.TempDir()
	link, target, want := filepath.Join(dir, "link.npy.gz"), filepath.Join(dir, "target"), fieldOf([]int{2}, 1, 2)
	require.NoError(t, os.Symlink("target", link))
	require.NoError(t, Write(link, fieldOf([]int{1}, 0)), "the link dangles")
	require.NoError(t, os.Chmod(target, 0o662))
	require.NoError(t, Write(link, want))

	got, err := Read(target, ReadSettings{})
	require.NoError(t, err)
	assert.Equal(t, want, got)
	info, err := os.Stat(target)
	require.NoError(t, err)
	assert.Equal(t, os.FileMode(0o662), info.Mode())

	require.NoError(t, os.Chmod(target, 0o444))
	assert.ErrorIs(t, CheckWritable(link, nil), os.ErrPermission)
}

func TestPipesAreRefusedWithoutWaiting(t *testing.T) {
	pipe := filepath.Join(t.TempDir(), "pipe.npy")
	require.NoError(t, unix.Mkfifo(pipe, 0o600))
	_, err := Read(pipe, ReadSettings{})
	assert.ErrorContains(t, err, "a pipe")
	assert.ErrorContains(t, CheckWritable(pipe, nil), "not a regular file")
}

// The test runs itself again, as a process that is signalled in mid-write.
func TestSignalLeavesOnlyTheOldFile(t *testing.T) {
	const variable = "FIELDIO_INTERRUPTED_FILE"
	if path := os.Getenv(variable); path != "" {
		t.Fatal(WriteFile(path, func(w io.Writer) error {
			_, _ = w.Write(make([]byte, 1<<20))
			defer time.Sleep(time.Minute)
			return syscall.Kill(os.Getpid(), syscall.SIGTERM)
		}))
	}
	path := storeBytes(t, "u.npy", []byte("old"))
	child := exec.CommandContext(t.Context(), os.Args[0], "-test.run=^"+t.Name()+"$")
	child.Env = append(os.Environ(), variable+"="+path)
	require.ErrorContains(t, child.Run(), "signal: terminated")

	content, err := os.ReadFile(path)
	require.NoError(t, err)
	assert.Equal(t, "old", string(content))
	entries, err := os.ReadDir(filepath.Dir(path))
	require.NoError(t, err)
	assert.Len(t, entries, 1)
}
