package main

import (
	"errors"
	"time"
)

const (
	// patience is how many times the best time so far a method may take.
	patience = 20
	// leastLimit spares quick problems a limit that noise could reach.
	leastLimit = 2 * time.Second
	// Until a method has converged, each has firstLimit and an allowance for each unknown.
	firstLimit = 10 * time.Second
	perUnknown = 20 * time.Microsecond
	// condFactor lengthens the limit for condition numbers that were asked for.
	condFactor = 10
)

// A timeLimit is the value of --time-limit, or 0 for the default.
type timeLimit time.Duration

// Set reads a duration, or a number of seconds.
func (l *timeLimit) Set(text string) error {
	d, err := time.ParseDuration(text)
	if seconds, notNumber := parseFloat(text); notNumber == nil && seconds > 0 {
		const century = 100 * 365 * 24 * 3600
		d, err = max(1, time.Duration(min(seconds, century)*float64(time.Second))), nil
	}
	if err != nil || d <= 0 {
		return errors.New("it must be a positive time such as 30, 30s, 5m or inf")
	}
	*l = timeLimit(d)
	return nil
}

func (l *timeLimit) String() string {
	if *l == 0 {
		return "0" // which the help text leaves out
	}
	return time.Duration(*l).String()
}

func (*timeLimit) Type() string { return "time" }

// after returns the limit, given the best trial so far or nil.
func (l *timeLimit) after(best *trial, unknowns int) time.Duration {
	switch {
	case *l != 0:
		return time.Duration(*l)
	case best == nil:
		return firstLimit + time.Duration(unknowns)*perUnknown
	}
	return max(leastLimit, time.Duration(patience*best.seconds()*float64(time.Second)))
}
