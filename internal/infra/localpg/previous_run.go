package localpg

import (
	"context"
	"fmt"
	"net"
	"os"
	"path/filepath"
	"regexp"
	"strconv"
	"strings"
	"syscall"
	"time"
)

const (
	temporarySocketPrefix = "grantline-pg-"
	previousRunTimeout    = time.Minute
)

// plainPath matches paths that need no quoting in a list of socket folders.
var plainPath = regexp.MustCompile(`^[\w/.-]+$`)

// pidFile is what a running server writes about itself.
type pidFile struct {
	pid       int
	socketDir string
}

func (s *Server) pidFilePath() string { return filepath.Join(s.clusterDir(), "postmaster.pid") }

func (s *Server) readPIDFile() pidFile {
	text, _ := os.ReadFile(s.pidFilePath())
	lines := append(strings.Split(string(text), "\n"), "", "", "", "")
	pid, _ := strconv.Atoi(lines[0])
	return pidFile{pid: pid, socketDir: lines[4]}
}

func (p pidFile) acceptsConnections(ctx context.Context) bool {
	conn, err := new(net.Dialer).DialContext(ctx, "unix", filepath.Join(p.socketDir, socketName))
	return err == nil && conn.Close() == nil
}

// cleanUpPreviousRun stops a server that a killed Grantline left running, and removes
// the files of a server that was killed itself.
func (s *Server) cleanUpPreviousRun(ctx context.Context) error {
	previous := s.readPIDFile()
	if !tryLock(s.homeLock) {
		s.Logger.Info("waiting for the PostgreSQL of an earlier run to stop")
		// A process id may have been reused, but not while its socket still accepts connections.
		if previous.pid > 0 && previous.acceptsConnections(ctx) {
			_ = syscall.Kill(previous.pid, syscall.SIGINT)
		}
		ctx, cancel := context.WithTimeout(ctx, previousRunTimeout)
		defer cancel()
		for !tryLock(s.homeLock) {
			if sleep(ctx, pollInterval) != nil {
				return fmt.Errorf("the PostgreSQL of an earlier run (process %d) is still using %s: stop it first",
					previous.pid, s.home)
			}
		}
	}
	if previous.pid > 0 && previous.acceptsConnections(ctx) {
		return fmt.Errorf("a PostgreSQL that Grantline did not start (process %d) is running on %s: stop it first",
			previous.pid, s.clusterDir())
	}
	// The lock is free and the socket is closed, so no server is left. PostgreSQL would
	// still refuse to start if the id in the PID file now belongs to another process.
	_ = os.Remove(s.pidFilePath())
	dirs := []string{s.home}
	if strings.HasPrefix(previous.socketDir, "/tmp/"+temporarySocketPrefix) {
		dirs = append(dirs, previous.socketDir)
		defer func() { _ = os.Remove(previous.socketDir) }()
	}
	for _, dir := range dirs {
		_ = os.Remove(filepath.Join(dir, socketName))
		_ = os.Remove(filepath.Join(dir, socketName+".lock"))
	}
	return nil
}
