package choose_test

import (
	"fmt"
	"os"
	"slices"
	"strings"
	"sync"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/matprobe/matprobe/internal/app/cases"
	"github.com/matprobe/matprobe/internal/choose"
)

const remedy = "go run ./bench -record internal/choose/testdata/timings.txt costs"

// recorded returns every case, with its medium made anew and its timings from the record.
func recorded(t *testing.T) []cases.Trial {
	t.Helper()
	trials, err := loadOnce()
	require.NoError(t, err, "if the record is out of date, run: %s", remedy)
	return trials
}

var loadOnce = sync.OnceValues(func() (trials []cases.Trial, err error) {
	timings, err := readRecord("testdata/timings.txt")
	if err != nil {
		return nil, err
	}
	for _, c := range cases.Calibration() {
		trial := cases.Trial{Case: c, Timings: timings[c.Name]}
		if _, trial.Medium, err = c.Inspect(); err != nil {
			return nil, fmt.Errorf("%s: %w", c.Name, err)
		}
		for _, f := range choose.Families {
			_, suits := choose.Calibrated.Forecast(f, trial.Medium, c.Options)
			if timed := slices.ContainsFunc(trial.Timings, func(t cases.Timing) bool { return t.Family == f }); timed != suits {
				return nil, fmt.Errorf("%s: %s is a candidate: %t, but timed: %t", c.Name, f.Name, suits, timed)
			}
		}
		trials = append(trials, trial)
	}
	if len(timings) != len(trials) {
		return nil, fmt.Errorf("the record has %d cases, not %d", len(timings), len(trials))
	}
	return trials, nil
})

func readRecord(path string) (map[string][]cases.Timing, error) {
	text, err := os.ReadFile(path)
	if err != nil {
		return nil, err
	}
	timings := map[string][]cases.Timing{}
	for line := range strings.Lines(string(text)) {
		if strings.HasPrefix(line, "#") {
			continue
		}
		var name, family string
		var t cases.Timing
		if _, err := fmt.Sscanf(line, "%q %s %d %g %g %g %t", &name, &family, &t.Block, &t.Setup, &t.Round, &t.Iterations, &t.CutOff); err != nil {
			return nil, fmt.Errorf("%q: %w", line, err)
		}
		i := slices.IndexFunc(choose.Families, func(f *choose.Family) bool { return f.Name == family })
		if i < 0 {
			return nil, fmt.Errorf("there is no family %q", family)
		}
		t.Family = choose.Families[i]
		timings[name] = append(timings[name], t)
	}
	return timings, nil
}
