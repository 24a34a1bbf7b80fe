package main

import (
	"bytes"
	"context"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/matprobe/matprobe/internal/kernel/par"
	"github.com/matprobe/matprobe/mpi"
)

func TestAPanicIsAnInternalError(t *testing.T) {
	for _, line := range []string{"solve --size 8", "solve --size 8 --json", "compare --size 8", "effective --size 8", "--help"} {
		for name, fault := range map[string]func(interrupt func()){
			"plain":              func(func()) { panic("out of ink") },
			"in a threaded loop": func(func()) { par.Team{}.For(8, par.Block, func(int) { panic("out of ink") }) },
			"after an interrupt": func(interrupt func()) { interrupt(); panic("out of ink") },
		} {
			t.Run(line+"/"+name, func(t *testing.T) {
				ctx, interrupt := context.WithCancel(t.Context())
				defer interrupt()
				var stderr bytes.Buffer
				status := newSession(ctx, &mpi.Comm{}, &spy{before: func() { fault(interrupt) }}, &stderr).run(strings.Fields(line))
				require.Equal(t, 70, status)
				require.Regexp(t, "^matprobe: internal error.*out of ink", stderr.String())
				require.NotContains(t, stderr.String(), "interrupted")
			})
		}
	}
}
