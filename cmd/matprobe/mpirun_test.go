//go:build mpi && unix

package main

import (
	"bytes"
	"context"
	"fmt"
	"image"
	"os"
	"os/exec"
	"path/filepath"
	"runtime/debug"
	"slices"
	"strconv"
	"strings"
	"syscall"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"golang.org/x/image/tiff"
)

// launcher returns the command that a variable names, such as "mpirun.openmpi --oversubscribe".
func launcher(t *testing.T, variable string) []string {
	t.Helper()
	if os.Getenv(variable) == "" {
		t.Skip(variable + " names no launcher")
	}
	return strings.Fields(os.Getenv(variable))
}

func build(t *testing.T, tags string) string {
	t.Helper()
	binary := filepath.Join(t.TempDir(), "matprobe")
	output, err := exec.CommandContext(t.Context(), "go", "build", "-tags", tags, "-o", binary, ".").CombinedOutput()
	require.NoError(t, err, "%s", output)
	return binary
}

func ownTags() string {
	info, _ := debug.ReadBuildInfo()
	return info.Settings[slices.IndexFunc(info.Settings, func(s debug.BuildSetting) bool { return s.Key == "-tags" })].Value
}

// A job is a launcher at work.
type job struct {
	*exec.Cmd
	stdout, stderr bytes.Buffer
}

// launch starts a rank for each line of the shell. Each notes its process in the file pid0, pid1 and so on.
func launch(t *testing.T, mpirun []string, lines ...string) *job {
	t.Helper()
	args := slices.Clone(mpirun[1:])
	for rank, line := range lines {
		args = append(args, "-n", "1", "sh", "-c", fmt.Sprintf("echo $$ >pid%d; %s", rank, line), ":")
	}
	ctx, cancel := context.WithTimeout(t.Context(), time.Minute)
	t.Cleanup(cancel)
	j := &job{Cmd: exec.CommandContext(ctx, mpirun[0], args[:len(args)-1]...)}
	j.Stdout, j.Stderr, j.WaitDelay = &j.stdout, &j.stderr, 10*time.Second
	j.Cancel = func() error {
		t.Error("the job hangs")
		return j.Process.Signal(syscall.SIGTERM)
	}
	require.NoError(t, j.Start())
	return j
}

func (j *job) status() int {
	_ = j.Wait() // the status tells
	return j.ProcessState.ExitCode()
}

// requireEnd wants an exit status, and one message.
func (j *job) requireEnd(t *testing.T, status int, message string) {
	t.Helper()
	require.Equal(t, status, j.status(), j.stderr.String())
	require.Contains(t, j.stderr.String(), message)
	require.Equal(t, 1, strings.Count(j.stderr.String(), "matprobe:"), j.stderr.String())
}

func signalRank(t *testing.T, rank int, signal syscall.Signal) {
	t.Helper()
	pid, err := strconv.Atoi(strings.TrimSpace(get(t, fmt.Sprint("pid", rank))))
	require.NoError(t, err)
	require.NoError(t, syscall.Kill(pid, signal))
}

func drafts() []string {
	names, _ := filepath.Glob(".matprobe-*")
	return names
}

func awaitWriting(t *testing.T) {
	t.Helper()
	require.Eventually(t, func() bool {
		return slices.ContainsFunc(drafts(), func(name string) bool {
			info, err := os.Stat(name)
			return err == nil && info.Size() > 0
		})
	}, time.Minute, time.Millisecond)
}

// saveScan writes a folder of TIFF slices with two phases.
func saveScan(t *testing.T, folder string, planes, side int) {
	t.Helper()
	require.NoError(t, os.Mkdir(folder, 0o700))
	values := wavy(planes * side * side)
	for k := range planes {
		slice := image.NewGray(image.Rect(0, 0, side, side))
		for i := range slice.Pix {
			slice.Pix[i] = 255 * byte(values[k*side*side+i]/2.7)
		}
		var file bytes.Buffer
		require.NoError(t, tiff.Encode(&file, slice, &tiff.Options{Compression: tiff.Deflate}))
		put(t, fmt.Sprintf("%s/%d.tif", folder, k), file.String())
	}
}

func TestUnderMPIRun(t *testing.T) {
	mpirun, binary := launcher(t, "MATPROBE_MPIRUN"), build(t, ownTags())
	each := func(ranks int, line string) []string {
		return slices.Repeat([]string{"exec " + binary + " " + line}, ranks)
	}
	// Compressed text takes long enough to write for a signal to come in the middle.
	const slowWrite = "solve --size 96x96x96 --precond green --rtol 0.1 --out u.mtx.gz"

	t.Run("a scan between plates", func(t *testing.T) {
		t.Chdir(t.TempDir())
		saveScan(t, "scan", 18, 16)
		const line = "effective --plates --coef scan --phases 0=1,255=0 --json"
		for _, line := range []string{line, line + " --axis 0 --out u.npy"} {
			j := launch(t, mpirun, each(4, line)...)
			require.Zero(t, j.status(), j.stderr.String())
			_ = os.Rename("u.npy", "shared.npy") // only the second line writes it
			alone, _ := matprobe(t, 0, line)
			requireSameReport(t, 4, alone, j.stdout.String())
		}
		requireSameField(t, "u.npy", "shared.npy")
	})
	t.Run("faults of one rank", func(t *testing.T) {
		t.Chdir(t.TempDir())
		saveInputs(t)
		require.NoError(t, os.Mkdir("elsewhere", 0o700))
		for line, cause := range map[string]string{
			"solve --coef a.npy": "a.npy: no such file or directory (on rank 1)",
			"solve --out u.npy":  "each must see the folder that rank 0 does (on rank 1)",
		} {
			launch(t, mpirun, each(1, line)[0], "cd elsewhere; "+each(1, line)[0]).requireEnd(t, 2, cause)
		}
		launch(t, mpirun, append(each(1, "solve"), each(1, "effective")...)...).requireEnd(t, 2, "the same command line")
		assert.Empty(t, drafts())
	})
	t.Run("a signal to one rank", func(t *testing.T) {
		for rank, signal := range []syscall.Signal{syscall.SIGTERM, syscall.SIGINT} {
			t.Chdir(t.TempDir())
			put(t, "u.mtx.gz", "old")
			j := launch(t, mpirun, each(2, slowWrite)...)
			awaitWriting(t)
			signalRank(t, rank, signal)
			j.requireEnd(t, 130, "matprobe: interrupted")
			assert.Equal(t, "old", get(t, "u.mtx.gz"))
			assert.Empty(t, drafts())
		}
	})
	t.Run("a killed rank", func(t *testing.T) {
		// MPICH's launcher kills the survivors outright, so they cannot clean up.
		version, _ := exec.CommandContext(t.Context(), mpirun[0], "--version").Output()
		for rank := range 2 {
			t.Chdir(t.TempDir())
			put(t, "u.mtx.gz", "old")
			j := launch(t, mpirun, each(2, slowWrite)...)
			awaitWriting(t)
			signalRank(t, rank, syscall.SIGKILL)
			assert.NotZero(t, j.status())
			assert.Equal(t, "old", get(t, "u.mtx.gz"))
			if !bytes.Contains(version, []byte("HYDRA")) {
				assert.Empty(t, drafts())
			}
		}
	})
	t.Run("the wrong launcher", func(t *testing.T) {
		t.Chdir(t.TempDir())
		j := launch(t, launcher(t, "MATPROBE_OTHER_MPIRUN"), each(2, "solve --size 8 --out u.npy")...)
		assert.Equal(t, 2, j.status())
		assert.Contains(t, j.stderr.String(), "use the mpirun of the MPI that this was built with")
		assert.NoFileExists(t, "u.npy")
	})
}

func TestThePlainBuildWarnsUnderMPIRun(t *testing.T) {
	mpirun, line := launcher(t, "MATPROBE_MPIRUN"), "exec "+build(t, "")+" solve --size 8 --json"
	t.Chdir(t.TempDir())
	j := launch(t, mpirun, line, line)
	require.Zero(t, j.status(), j.stderr.String())
	assert.Contains(t, j.stderr.String(), "built without MPI")
	assert.Equal(t, 2, strings.Count(j.stdout.String(), `"ranks":1`))
}
