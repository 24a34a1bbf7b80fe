package main

import (
	"cmp"
	"errors"
	"fmt"
	"strings"

	"github.com/spf13/pflag"

	"github.com/matprobe/matprobe/internal/app/methods"
	"github.com/matprobe/matprobe/internal/core"
	"github.com/matprobe/matprobe/internal/kernel/peers"
	"github.com/matprobe/matprobe/mpi"
)

// warnIfLaunched speaks in every process, as none of them knows of the others.
func (s *session) warnIfLaunched() {
	if size, variable := peers.Launched(); !mpi.Enabled && size > 1 {
		s.warn("a launcher has started %d processes (%s), but this program was built without MPI, so each does the whole job; build it with -tags mpi", size, variable)
	}
}

// checkSameCommand refuses ranks that would fall out of step.
func (s *session) checkSameCommand(args []string) error {
	return core.Same(s.peers, "command line", func() string { return fmt.Sprintf("%q", args) })
}

// needOneProcess refuses on several ranks what they cannot share.
func (s *session) needOneProcess(what string) error {
	if s.peers == nil {
		return nil
	}
	return fmt.Errorf("%s %w, and this job has %d ranks", what, core.ErrNotDistributed, s.peers.Size())
}

// checkDistributed refuses, before any work, a method or a flag that needs one process.
func (s *session) checkDistributed(flags *pflag.FlagSet, method methods.Method) (err error) {
	for _, name := range []string{"matrix", "cond", "export-matrix", "plot"} {
		if f := flags.Lookup(name); f != nil && f.Value.String() != f.DefValue {
			err = cmp.Or(err, s.needOneProcess("--"+name))
		}
	}
	if method.Family != nil && !method.Family.Distributed() {
		err = cmp.Or(err, s.needOneProcess("--precond "+method.Name))
	}
	if basis := flags.Lookup("basis"); !strings.EqualFold(basis.Value.String(), basis.DefValue) {
		err = cmp.Or(err, s.needOneProcess("--basis "+basis.Value.String()))
	}
	return err
}

// adviseOnThinGrid adds a remedy to the error of a grid that ranks cannot share.
func (s *session) adviseOnThinGrid(shape []int, err error) error {
	long := squeeze(shape)
	if !errors.Is(err, core.ErrShape) || s.peers == nil || len(long) == 0 || shape[0] != 1 {
		return err
	}
	return fmt.Errorf("%w, or leave out the axis of length 1: %s, as --shape or --size, has the same cells", err, core.Shape(long))
}
