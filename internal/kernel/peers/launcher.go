package peers

import (
	"os"
	"strconv"
)

// Launched returns how many processes a launcher says that it has started, or 1, and the variable that says so.
func Launched() (size int, variable string) {
	for _, name := range []string{"OMPI_COMM_WORLD_SIZE", "PMI_SIZE", "MV2_COMM_WORLD_SIZE", "SLURM_STEP_NUM_TASKS"} {
		if size, err := strconv.Atoi(os.Getenv(name)); err == nil && size > 0 {
			return size, name
		}
	}
	return 1, ""
}
