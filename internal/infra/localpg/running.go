package localpg

import (
	"context"
	"os"
	"path/filepath"
)

// Find looks at a data folder without changing it. url is that of its server if
// one is running, and otherwise "". Without a cluster, err is [os.ErrNotExist].
func Find(ctx context.Context, dataDir string) (url string, err error) {
	s := &Server{home: filepath.Join(dataDir, "postgres")}
	if _, err := os.Stat(filepath.Join(s.clusterDir(), "PG_VERSION")); err != nil {
		return "", err
	}
	if running := s.readPIDFile(); running.pid > 0 && running.acceptsConnections(ctx) {
		return socketURL(running.socketDir), nil
	}
	return "", nil
}
