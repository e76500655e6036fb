package integration

import (
	"context"
	"encoding/json"
)

// Namer is a platform with a setting that is an id, where people expect a name.
type Namer interface {
	// Names returns what the ids in an entitlement's settings are called now, by id.
	Names(ctx context.Context, conn *App, config json.RawMessage) (map[string]string, error)
}
