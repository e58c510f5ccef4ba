package drydown_test

import (
	"context"
	"fmt"
	"log"
	"os"
	"path/filepath"

	"drydown"
)

func Example() {
	ctx := context.Background()
	folder, err := os.MkdirTemp("", "example")
	if err != nil {
		log.Fatal(err)
	}
	defer os.RemoveAll(folder) //nolint:errcheck // a temporary folder

	job := drydown.Job{
		Command: "aggregate",
		Inputs:  []string{"testdata/mrsos_day_synthetic_2001.nc"},
		Output:  filepath.Join(folder, "monthly.nc"),
		Options: drydown.Options{"step": "month"},
	}
	if err := job.Run(ctx); err != nil {
		log.Fatal(err)
	}
	fields, err := drydown.Inspect(ctx, []string{job.Output}, nil)
	if err != nil {
		log.Fatal(err)
	}
	for _, f := range fields {
		fmt.Println(f.Role, f.Unit, f.Dims, f.Shape, f.First, f.Last)
	}
	fmt.Println("a second run is refused:", drydown.IsInputError(job.Run(ctx)))
	// Output:
	// soil kg m-2 [lat lon] [2 3] 2001-01-01 2001-12-31
	// a second run is refused: true
}
