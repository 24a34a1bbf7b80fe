package main

import (
	"encoding/json"
	"io"

	"github.com/matprobe/matprobe/internal/kernel/vec"
)

// An outcome is the JSON report of one solve.
type outcome struct {
	Converged      bool    `json:"converged"`
	Reason         string  `json:"reason"`
	Error          string  `json:"error,omitempty"`
	Requested      string  `json:"requested_preconditioner"`
	Preconditioner string  `json:"preconditioner"`
	Why            string  `json:"chosen_because,omitempty"`
	Solver         string  `json:"solver"`
	Iterations     int     `json:"iterations"`
	Each           []int   `json:"iterations_per_rhs,omitempty"`
	Products       int     `json:"operator_applications"`
	Residual       number  `json:"relative_residual"`
	Removed        number  `json:"rhs_removed"`
	SetupSeconds   float64 `json:"setup_seconds"`
	SolveSeconds   float64 `json:"solve_seconds"`
	Fit            *fit    `json:"fit,omitempty"`
	CondCA         *number `json:"cond_ca,omitempty"`
	CondCASettled  *bool   `json:"cond_ca_settled,omitempty"`
}

func (o *outcome) seconds() float64 { return o.SetupSeconds + o.SolveSeconds }

// label names the preconditioner, and what auto stood for.
func (o *outcome) label() string {
	if o.Requested == o.Preconditioner {
		return o.Requested
	}
	return o.Requested + " (" + o.Preconditioner + ")"
}

// A fit describes the least-squares problem of probing.
type fit struct {
	Unknowns int    `json:"unknowns"`
	Probes   int    `json:"probes"`
	Rank     int    `json:"rank"`
	CondL    number `json:"cond_l"`
	Misfit   number `json:"misfit"`
}

// A subject is the part of a JSON report that no preconditioner changes.
type subject struct {
	Shape        []int    `json:"shape"`
	Ranks        int      `json:"ranks"`
	Written      []string `json:"files_written"`
	CondA        *number  `json:"cond_a,omitempty"`
	CondASettled *bool    `json:"cond_a_settled,omitempty"`
}

func (s *session) newSubject(shape []int, written []string) subject {
	return subject{Shape: shape, Ranks: s.comm.Size(), Written: written}
}

// A number is written as null if it is NaN or infinite, which JSON cannot express.
type number float64

func (n number) MarshalJSON() ([]byte, error) {
	if !vec.IsFinite(float64(n)) {
		return []byte("null"), nil
	}
	return json.Marshal(float64(n))
}

func writeJSON[T solveReport | compareReport | effectiveReport](w io.Writer, report T) error {
	encoder := json.NewEncoder(w)
	encoder.SetEscapeHTML(false)
	return encoder.Encode(report)
}
