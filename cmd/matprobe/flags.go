package main

import (
	"fmt"
	"strconv"
	"strings"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"
)

// checkNotEmpty keeps an unset shell variable from standing for a default.
func checkNotEmpty(flags *pflag.FlagSet) (err error) {
	flags.Visit(func(f *pflag.Flag) {
		if f.Value.String() == "" {
			err = fmt.Errorf("--%s is empty", f.Name)
		}
	})
	return err
}

// checkCounts reports an integer flag that was given a value below 1.
func checkCounts(flags *pflag.FlagSet, names ...string) error {
	for _, name := range names {
		if n, _ := flags.GetInt(name); flags.Changed(name) && n < 1 {
			return fmt.Errorf("--%s is %d; it must be at least 1", name, n)
		}
	}
	return nil
}

// refuse reports the first of some flags that was given, if a condition rules them out.
func refuse(flags *pflag.FlagSet, condition bool, reason string, names ...string) error {
	for _, name := range names {
		if condition && flags.Changed(name) {
			return fmt.Errorf("--%s %s", name, reason)
		}
	}
	return nil
}

func parseShape(text string) ([]int, error) {
	shape, err := parseList(strings.NewReplacer("X", "x", "×", "x", ",", "x").Replace(text), "x", strconv.Atoi)
	if err != nil {
		return nil, fmt.Errorf("%q is not a size such as 256 or 64x64x64", text)
	}
	return shape, nil
}

func parseFloat(word string) (float64, error) {
	return strconv.ParseFloat(strings.TrimSpace(word), 64)
}

func parseList[T any](list, separator string, parse func(string) (T, error)) ([]T, error) {
	var values []T
	for word := range strings.SplitSeq(list, separator) {
		value, err := parse(strings.TrimSpace(word))
		if err != nil {
			return nil, err
		}
		values = append(values, value)
	}
	return values, nil
}

// blame puts the flag or the file that caused an error before it.
func blame(source string, err error) error {
	if err == nil {
		return nil
	}
	return fmt.Errorf("%s: %w", source, err)
}

// onlyFlags refuses a bare argument, which is most often a file that lacks its flag.
func onlyFlags(cmd *cobra.Command, args []string) error {
	if len(args) == 0 {
		return nil
	}
	return fmt.Errorf("unexpected argument %q: a file follows a flag, such as --coef; see \"%s --help\"", args[0], cmd.CommandPath())
}
