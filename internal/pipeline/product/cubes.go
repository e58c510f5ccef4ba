package product

import (
	"drydown/internal/grid"
	"drydown/internal/pipeline"
)

// cubeJob starts a job on the cells of results that drydown wrote. The kernel sees every cell.
func (s *setting) cubeJob(title string, space *grid.Space) *pipeline.Job {
	s.space, s.timeless = space, true
	job := s.newJob(title)
	job.EveryCell = true
	return job
}

// read gives each cell's values of a cube, along its whole leading dimension.
func (s *setting) read(cube *grid.Cube, regrid string) (parameter, error) {
	stack, err := cube.On(s.space, regrid)
	if err != nil {
		return parameter{}, err
	}
	file := &pipeline.File{Outputs: []pipeline.Output{{Name: cube.Name, Skipped: true, From: stack, Span: stack.Len}}}
	s.files = append(s.files, file)
	return parameter{file, 0}, nil
}
