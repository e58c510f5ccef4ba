package passage

import (
	"testing"

	"drydown/e2e/internal/kit"
)

func TestMain(m *testing.M) { kit.Main(m) }
