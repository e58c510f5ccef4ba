package product

import (
	"drydown/internal/grid"
	"drydown/internal/grid/calendar"
	"drydown/internal/pipeline"
)

// A series makes, once for each worker, the function that gives a cell's values on
// some axis. They are valid until its next call, and must not be changed.
type series func() func(c *pipeline.Cell) []float32

// series adds a feed of a role as it is.
func (s *setting) series(job *pipeline.Job, r *grid.Role, axis calendar.Axis) series {
	return addFeed(job, s.feed(r, axis))
}

func addFeed(job *pipeline.Job, feed pipeline.Feed) series {
	number := len(job.Feeds)
	job.Feeds = append(job.Feeds, feed)
	return func() func(*pipeline.Cell) []float32 {
		return func(c *pipeline.Cell) []float32 { return c.Series[number] }
	}
}
